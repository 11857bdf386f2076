"""Each public name has an example in its docstring, which gives what it shows."""

import doctest

import pytest

import waveatlas


@pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")
@pytest.mark.parametrize("name", waveatlas.__all__)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(waveatlas, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert any(step.want for step in example.examples), f"{name} shows no example with a result"
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
