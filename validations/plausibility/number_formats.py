"""How the messages of the checks write numbers."""


def format_count(count: float) -> str:
    return f"{count:,.0f}" if abs(count) >= 100 else f"{count:.3g}"


def format_expected(count: float) -> str:
    """An expected count, to three significant digits."""
    return f"about {format_count(float(f'{count:.3g}' if abs(count) >= 10 else f'{count:.1f}'))}"


def format_difference(count: float, expected: float) -> str:
    change = count / expected - 1
    share = f"{abs(change):.{0 if abs(change) >= 0.05 else 1}%}"
    return f"{format_count(count)}, which is {share} {'more' if change > 0 else 'less'} than expected"
