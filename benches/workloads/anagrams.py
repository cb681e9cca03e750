from collections import defaultdict

groups: dict[str, list[str]] = defaultdict(list)
for word in dict.fromkeys(open("prose.txt").read().split(" ")):
    groups["".join(sorted(word))].append(word)
for key, words in sorted(sorted(groups.items()), key=lambda entry: -len(entry[1]))[:20]:
    print(key.ljust(10) + " ".join(sorted(words)))
