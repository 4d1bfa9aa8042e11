"""Running resumable work to its end."""


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value
