"""What a phrase in a title, legend or comment is about."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from waveatlas.sources.quantities import Quantity, find_quantity
from waveatlas.sources.units import plain, vocabulary, words_of


class About(Enum):
    COLUMN = auto()  # "Hs", "significant wave height"
    ALL = auto()  # "all values", or no subject at all
    PERHAPS = auto()  # names the column, among words that may change the sense
    UNKNOWN = auto()  # names nothing that is known
    OTHER = auto()  # "water depth", or another column


@dataclass(frozen=True)
class Statement:
    value: str
    origin: str  # for messages: "line 3: 'Hs in feet'", or an option
    about: About = About.COLUMN


FILLERS = vocabulary(
    "a all an and are as at be below by column columns data expressed field file following for "
    "given here in is listed measured measurement measurements note observation observations "
    "observed of parameter provided reading readings record recorded records reported series "
    "shown stated table the these this unit units used value values variable "
    "dados datos de del el em en es estan la las los nota por se son todas todos unidad unidade "
    "unidades valor valores y des donnees le les sont unite unites valeurs alle einheit sind werte"
)
# Things with a length or a speed of their own, and figures that only describe a column.
_OTHER_THINGS = vocabulary(
    "accuracy altitude anemometer barometer bathymetry bias cable chain coordinates current datum "
    "depth depths diameter distance draft draught elevation error hull latitude length location "
    "longitude mast mooring position precision radius resolution rmse sensor spacing swell "
    "temperature threshold tolerance uncertainty visibility wavelength width "
    "anemometro calado fondeo profundidad profundidade profondeur wassertiefe"
)
# Words that cover every column with these units.
_KINDS = {
    "m": vocabulary("height heights altura alturas hauteur hauteurs wave waves"),
    "s": vocabulary("period periods periodo periodos wave"),
    "m s-1": vocabulary("speed speeds velocidad velocidades"),
}
_LONGEST_NAME = 9  # words
_CLAUSE_END = re.compile(r"[,;\t|]")
_PLACE = vocabulary("at for from near off en")


@dataclass(frozen=True)
class Topic:
    """The column that is being read, and the names of its neighbours."""

    name: str
    quantity: Quantity | None
    others: tuple[str, ...]

    def judge(self, phrase: str, *, bracketed: bool = False) -> About:
        """What the end of `phrase` is about. With `bracketed`, a note in brackets follows it."""
        clauses = _CLAUSE_END.split(phrase)
        set_apart = bracketed or (len(clauses) > 1 and not self._terms(clauses[-1]))
        clauses = [clause for clause in clauses if self._terms(clause)]
        if not clauses:
            return About.ALL
        about = self._judge_clause(clauses[-1], set_apart)
        if about is About.COLUMN or not any(map(self._is_column, clauses[:-1])):
            return about
        if about is About.OTHER and bracketed:
            return about  # "time, Hs, depth (ft)"
        is_legend = set_apart and about is not About.OTHER and self._is_column(clauses[0])
        return About.COLUMN if is_legend else About.PERHAPS

    def _judge_clause(self, clause: str, set_apart: bool) -> About:
        terms = self._terms(clause)
        kinds = [kind for kind, _ in terms]
        if About.COLUMN not in kinds:
            return next(kind for kind in (About.OTHER, About.UNKNOWN, About.ALL) if kind in kinds)
        if any(word in _OTHER_THINGS for _, word in terms):
            return About.UNKNOWN  # "depth of the Hs sensor"
        first = kinds.index(About.COLUMN)
        words = words_of(clause)
        if About.UNKNOWN in kinds[:first] and {"of", "de", "del"} & set(words):
            return About.PERHAPS  # "the spread of Hs"
        after = [word for kind, word in terms[first:] if kind is About.UNKNOWN]
        if not after:
            is_alone = About.OTHER not in kinds
            return About.COLUMN if is_alone or "and" in words else About.PERHAPS
        is_legend = self._is_column(re.split(r"[:=]| - |  ", clause.strip())[0])
        is_title = len(after) <= 3 and bool(_PLACE & set(words))
        return About.COLUMN if set_apart and (is_legend or is_title) else About.PERHAPS

    def _is_column(self, clause: str) -> bool:
        return {kind for kind, _ in self._terms(clause)} - {About.ALL} == {About.COLUMN}

    def _terms(self, clause: str) -> list[tuple[About, str]]:
        return list(self._scan(words_of(clause)))

    def _scan(self, words: list[str]) -> Iterator[tuple[About, str]]:
        """Each name or word that carries sense. The longest name wins: "maximum wave height"."""
        start = 0
        while start < len(words):
            for end in range(min(start + _LONGEST_NAME, len(words)), start, -1):
                if about := self._named("".join(words[start:end])):
                    yield about, words[start]
                    break
            else:
                word = words[start]
                if word in _OTHER_THINGS:
                    yield About.OTHER, word
                elif self.quantity and word in _KINDS.get(self.quantity.units, ()):
                    yield About.ALL, word
                elif word not in FILLERS and not word.isdigit():
                    yield About.UNKNOWN, word
            start = end

    def _named(self, name: str) -> About | None:
        if name == plain(self.name):
            return About.COLUMN
        if name in self._other_names:
            return About.OTHER
        if quantity := find_quantity(name) or find_quantity(name.removesuffix("s")):
            return About.COLUMN if quantity is self.quantity else About.OTHER
        return None

    @cached_property
    def _other_names(self) -> set[str]:
        return set(map(plain, self.others)) - FILLERS
