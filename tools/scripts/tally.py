#!/usr/bin/env python3
"""Prints how many test cases passed, failed and were skipped in the Meson test log that is named.

A program that fails without naming a case, as when it crashes, counts as one failure.
"""
import json
import re
import sys


def count_cases(output: str) -> tuple[int, int, int]:
    """Reads the output of cmocka or of Python's unittest."""
    summary = re.search(r"^Ran (\d+) tests? in .*\n\n(.*)", output, re.MULTILINE)
    if summary:
        counts = {name: int(count) for name, count in re.findall(r"(\w+)=(\d+)", summary[2])}
        failed = counts.get("failures", 0) + counts.get("errors", 0)
        skipped = counts.get("skipped", 0)
        return max(int(summary[1]) - failed - skipped, 0), failed, skipped
    # cmocka names each failed and skipped case twice.
    failures, skips = (set(re.findall(rf"^\[ +{word} +\] (\w+)$", output, re.MULTILINE))
                       for word in ("FAILED", "SKIPPED"))
    return output.count("[       OK ]"), len(failures), len(skips)


def count_program(line: str) -> tuple[int, int, int]:
    program = json.loads(line)
    passed, failed, skipped = count_cases(program["stdout"] + "\n" + program.get("stderr", ""))
    if program["result"] == "SKIP":
        return passed, failed, max(skipped, 1)
    if program["result"] != "OK":
        return passed, max(failed, 1), skipped
    return passed if passed or skipped else 1, failed, skipped


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as log:
        counts = [count_program(line) for line in log]
    print(*(sum(count[kind] for count in counts) for kind in range(3)))


if __name__ == "__main__":
    main()
