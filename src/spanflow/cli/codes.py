"""The exit codes."""


class Exit:
    ANSWERED = 0
    NO_OPTIMUM = CHECK_FAILED = 1
    BAD_INPUT = 2
    TIME_LIMIT = 3
    BUG = 70  # EX_SOFTWARE
    INTERRUPTED = 130  # 128 + SIGINT, as shells report it
    CLOSED_PIPE = 141  # 128 + SIGPIPE
