"""The figures of docs/papers/ on the first four papers. Seeds start at 1; tuning used those from 1000."""

import darms
import gou
import koehler
import thuy

if __name__ == "__main__":
    for paper in (thuy, gou, koehler, darms):
        paper.main()
