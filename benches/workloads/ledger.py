"""The twin of ledger.trp."""
import re
from pathlib import Path

FIELD = re.compile(r'"([^"]*)"|([^,]+)')

sums: dict[str, int] = {}
for line in Path("ledger.csv").read_text().splitlines():
    _, region, count, price = (quoted or plain for quoted, plain in FIELD.findall(line))
    sums[region] = sums.get(region, 0) + int(count) * int(price)
for region, total in sorted(sums.items()):
    print(region, total)
