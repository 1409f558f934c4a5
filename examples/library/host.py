# wyec build stats.wye --emit python && python3 host.py

import numpy

import stats


def main() -> None:
    print("mean", stats.mean(numpy.linspace(0, 5, 11)))
    print("sorted", stats.sorted([4, 1, 2.5]))
    tally = stats.add_words("to be or not to be", stats.new_tally())
    print("be", stats.count("be", tally))
    try:
        stats.mean([])
    except stats.Error as error:
        print("error:", error)


if __name__ == "__main__":
    main()
