"""Damage to a sound file: to its bytes, to its words and numbers, or to the values of its JSON."""

import json
import re
from contextlib import suppress

WORDS = [
    *("0", "-1", "1", "2", "1e-300", "1e9", "1e308", "1e999", "nan", "-inf", "9" * 30, "9" * 5000, "1.500", "1,5"),
    *("", "²", "٣", "ü", "\0", "\n", '"', ";", "(", ")", "#", "$", "null", "EMPTY"),
]
VALUES = [None, True, 0, -1, 0.5, 1e-300, 1e9, 1e308, 10**400, "", "x", "²", "\ud83d", [], {}, [[]], [0], {"x": None}]


def mutated(content, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        content = chance.choice((_bytes, _words, _words, _lines, _values, _values))(content, chance)
    return content


def _bytes(content, chance):
    at = chance.randrange(len(content) + 1)
    after = chance.choice((at, at + 1, at + 4, at + 40, len(content)))
    return content[:at] + chance.randbytes(chance.choice((0, 1, 1, 4))) + content[after:]


def _words(content, chance):
    words = list(re.finditer(rb"-?\d[\d.]*|[A-Za-z_]+", content))
    if not words:
        return content
    word = chance.choice(words)
    other = chance.choice(words)[0] if chance.random() < 0.3 else chance.choice(WORDS).encode()
    return content[: word.start()] + other + content[word.end() :]


def _lines(content, chance):
    lines = content.split(b"\n")
    at = chance.randrange(len(lines))
    lines[at : at + chance.randrange(3)] = chance.choices(lines, k=chance.randrange(2))
    return b"\n".join(lines)


def _values(content, chance):
    with suppress(ValueError, IndexError):
        data = json.loads(content)
        places = list(_places(data))
        (holder, key), (other, other_key) = chance.choice(places), chance.choice(places)
        if chance.random() < 0.2:
            del holder[key]
        elif chance.random() < 0.1 and isinstance(holder, dict):
            holder[chance.choice(("", "x", "\ud83d"))] = holder.pop(key)
        else:
            holder[key] = chance.choice([*VALUES, *3 * [json.loads(json.dumps(other[other_key]))]])
        return json.dumps(data).encode()
    return _words(content, chance)


def _places(data):
    for key in data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ():
        yield data, key
        yield from _places(data[key])
