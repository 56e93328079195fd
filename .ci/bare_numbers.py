#!/usr/bin/python3
"""Lists the numbers in core that have no name. Small whole numbers and a half are taken to be a formula's own."""
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Comments, texts, characters, directives to the compiler, the definitions of constants and tables, and indices.
NO_NUMBERS = re.compile(r"""(?s)//[^\n]*|R"\(.*?\)"|"(?:\\.|[^"\\\n])*"|(?<!\w)'(?:\\.|[^'\\])'|#(?:pragma|if)[^\n]*"""
                        r"""|\bconstexpr\s[^;(]*?\bk[A-Z]\w*\s*[={].*?;|\bstatic const std::map<.*?;|\[\d\]""")
NUMBER = re.compile(r"(?<![\w.])\d[\d']*\.?\d*(?:e[-+]?\d+)?(?![\w.])")
OF_FORMULAS = {0, 0.5, 1, 2, 3, 4, 6, 8, 9, 10}


def bare_numbers(text: str) -> list[tuple[int, str]]:
    code = NO_NUMBERS.sub(lambda found: "\n" * found[0].count("\n"), text)
    return [(line, number) for line, words in enumerate(code.splitlines(), 1) for number in NUMBER.findall(words)
            if float(number.replace("'", "")) not in OF_FORMULAS]


if __name__ == "__main__":
    reports = [f"{path.relative_to(ROOT)}:{line}: {number} needs a name that says what it trades"
               for path in sorted((ROOT / "core").rglob("*")) if path.suffix in (".cpp", ".h")
               for line, number in bare_numbers(path.read_text())]
    sys.exit("\n".join(reports) or 0)
