"""Finds the name of a street or a town, though it is abbreviated, shortened or mistyped."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache

from solver.language.streets import (
    PARTICLES,
    QUALIFIERS,
    Tokens,
    is_compass_point,
    is_kind,
    is_leading_kind,
    kind_of,
    name_key,
    short,
    split_ending,
    text_key,
    tokens_of,
)

# In shorter words one letter makes another name: Mill and Hill, Lake and Lane.
_LETTERS_FOR_A_SLIP, _LETTERS_FOR_A_WRONG_ONE = 5, 6
_ALPHABET = 50  # the commonest letters are tried
_REMEMBERED = 2**16


class Names:
    def __init__(self, names: Iterable[str], aliases: Iterable[Iterable[str]] = ()) -> None:
        """An alias comes with its usual name. Look-ups give the keys of usual names."""
        self._meanings: dict[str, set[str]] = defaultdict(set)
        self._spellings: dict[Tokens, str] = {}
        for name in names:
            key = self._add(name)
            self._meanings[key].add(key)
        usual = set(self._meanings)
        for alias, name in aliases:
            if (key := self._add(alias)) not in usual:
                self._meanings[key].add(text_key(name))
        self.like = lru_cache(_REMEMBERED)(self._like)
        self._words_for = lru_cache(_REMEMBERED)(self._find_words_for)

    def exact(self, tokens: Tokens) -> set[str]:
        return self._meanings.get(name_key(tokens), set())

    def _add(self, name: str) -> str:
        tokens = tuple(own.rstrip(".") for own in tokens_of(name) if own != ",")
        self._spellings[tokens] = name_key(tokens)
        return self._spellings[tokens]

    def _like(self, tokens: Tokens) -> set[str]:
        telling = [own for own in tokens if not (is_kind(own) or _is_slight(own))]
        if not telling:
            return set()
        choices = [[self._names_with[word] for word in self._words_for(own)] for own in telling]
        fewest = min(choices, key=lambda lists: sum(map(len, lists)))
        names = {name for own in fewest for name in own if self._is_written_as(name, tokens)}
        return {key for name in names for key in self._meanings[self._spellings[name]]}

    def _is_written_as(self, name: Tokens, tokens: Tokens) -> bool:
        kinds, written_kinds = ({kind_of(word) for word in own} - {None} for own in (name, tokens))
        leads = is_leading_kind(name[0]) or (not kinds and is_leading_kind(tokens[0]))
        left = list(name)
        for token in sorted(tokens, key=_is_slight):
            words = self._words_for(token)
            initial = token.rstrip(".") if leads or not is_compass_point(token) else None
            if found := [word for word in left if word in words or word[0] == initial]:
                left.remove(found[0])
                if not kind_of(found[0]):  # such as a name that only happens to end in -ring
                    written_kinds.discard(kind_of(token))
            elif not (token in PARTICLES or (is_leading_kind(token) and not kinds)):
                return False
        if kinds and not written_kinds <= kinds:
            return False
        missing = [
            own for own in left if own not in PARTICLES and (written_kinds or not is_kind(own))
        ]
        return not missing or (
            leads and name[-1] not in missing and all(map(_is_first_name, missing))
        )

    def _find_words_for(self, token: str) -> set[str]:
        """The words of names that it may stand for. One that is itself a word is no typo."""
        word, vocabulary = token.rstrip("."), self._vocabulary
        spellings = {word, short(word)} & vocabulary.keys()
        if token != word and len(word) > 1:
            first, last = (bisect_left(self._sorted, own) for own in (word, f"{word}\uffff"))
            spellings.update(self._sorted[first:last])
        if not spellings and word.isalpha():
            spellings = {own for own in self._mendings(word) if own in vocabulary}
        return {own for spelling in spellings for own in vocabulary[spelling]}

    def _mendings(self, word: str) -> Iterator[str]:
        """With one slip undone. The first letter is seldom mistyped, and often tells two apart."""
        letters = len(split_ending(word)[0])
        word = short(word)
        for k in range(1, len(word) + 1):
            head, tail = word[:k], word[k:]
            yield head + head[-1] + tail
            if tail[:1] == head[-1]:
                yield head + tail[1:]
            if letters >= _LETTERS_FOR_A_SLIP:
                yield from (head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:])
                yield from (head + letter + tail for letter in self._alphabet)
            if letters >= _LETTERS_FOR_A_WRONG_ONE:
                yield from (head + letter + tail[1:] for letter in self._alphabet)

    @cached_property
    def _names_with(self) -> dict[str, list[Tokens]]:
        names = defaultdict(list)
        for name in self._spellings:
            for word in name:
                names[word].append(name)
        return names

    @cached_property
    def _vocabulary(self) -> dict[str, list[str]]:
        """The words, by each way to write them. An ending may be cut anywhere."""
        vocabulary = defaultdict(list)
        for word in self._names_with:
            stem, ending = split_ending(word)
            for spelling in {short(word), *(stem + ending[:k] for k in range(len(ending) + 1))}:
                vocabulary[spelling].append(word)
        return dict(vocabulary)

    @cached_property
    def _sorted(self) -> list[str]:
        return sorted(self._names_with)

    @cached_property
    def _alphabet(self) -> list[str]:
        letters = Counter(filter(str.isalpha, "".join(self._names_with)))
        return [letter for letter, _ in letters.most_common(_ALPHABET)]


def _is_slight(token: str) -> bool:
    return token in PARTICLES or (
        len(token.rstrip(".")) == 1 and token.isascii() and not token.isdigit()
    )


def _is_first_name(word: str) -> bool:
    """Or a title. Via Garibaldi is Via Giuseppe Garibaldi."""
    return word.isalpha() and not (word in QUALIFIERS or is_compass_point(word) or kind_of(word))
