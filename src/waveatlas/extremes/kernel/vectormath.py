"""exp and log in plain arithmetic.

A call to the C library stops a loop from vectorising; these do not. Both are good to a few
units in the last place, for the arguments that their docstrings allow.
"""

import math

import numpy as np

from waveatlas.extremes.kernel.compiler import inlined

_LOG_2 = math.log(2)
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ATANH_SERIES = tuple(1 / k for k in range(19, 0, -2))


@inlined
def polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Highest power first. Horner's rule on the even and the odd powers halves the wait."""
    odd, even, square = coefficients[0], coefficients[1], x * x
    for k in range(2, len(coefficients)):
        odd, even = even, odd * square + coefficients[k]
    return even + x * odd


@inlined
def exp(x: float) -> float:
    """e to the x, with x held to [-700, 700]."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    twos = np.rint(x * (1 / _LOG_2))
    power = np.int64((np.int32(twos) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return polynomial(x - twos * _LOG_2, _EXP_SERIES) * power


@inlined
def log(x: float) -> float:
    """The natural logarithm of a positive, normal number."""
    bits = np.float64(x).view(np.int64)
    twos = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (twos << _MANTISSA_BITS)).view(np.float64)  # in [0.707, 1.414)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return float(np.int32(twos) * _LOG_2 + 2.0 * s * polynomial(s * s, _ATANH_SERIES))
