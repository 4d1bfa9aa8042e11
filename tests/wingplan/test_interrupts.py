import threading

import pytest

from wingplan.interrupts import (
    Interrupted,
    checkpoint,
    interruptible,
    kernel_checkpoint,
    uninterrupted,
)


def test_an_interrupt_lasts_until_its_scope_is_left():
    answers = iter([False, True, False])
    with interruptible(lambda: next(answers)):
        checkpoint()
        for _ in range(2):
            with pytest.raises(Interrupted):
                checkpoint()
            with uninterrupted():
                checkpoint()
    checkpoint()
    assert list(answers) == [False]


def test_a_scope_is_not_seen_from_another_thread():
    asked = []
    with interruptible(lambda: asked.append(1)):
        other = threading.Thread(target=checkpoint)
        other.start()
        other.join()
    assert asked == []


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_an_error_that_a_kernel_cannot_carry_is_raised_once_after_it(error):
    errors, poll = [error], kernel_checkpoint()

    def is_over():
        if errors:
            raise errors.pop()
        return False

    with interruptible(is_over):
        assert poll() and poll()
        with pytest.raises(error):
            checkpoint()
        assert not poll()
