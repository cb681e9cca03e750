"""The twin of wordcount.trp."""
import re
from pathlib import Path

counts: dict[str, int] = {}
for word in re.findall("[a-z]+", Path("prose.txt").read_text().lower()):
    counts[word] = counts.get(word, 0) + 1
for word, count in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))[:20]:
    print(word, count)
