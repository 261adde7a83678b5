"""The figures of docs/papers.md. Seeds start at 1; tuning used those from 1000."""

import koehler_and_darms
import thuy_and_gou

if __name__ == "__main__":
    thuy_and_gou.main()
    koehler_and_darms.main()
