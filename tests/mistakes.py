"""Mistakes that mypy must find. It reports an `ignore` that is not needed, so it fails here if it goes blind."""

from explorer.cards.view import View


def misspell(view: View) -> object:
    import no_such_library  # type: ignore[import-not-found]

    view.state.sede = 1  # type: ignore[attr-defined]
    return (
        no_such_library,
        view.titel,  # type: ignore[attr-defined]
        view.fragment.htlm,  # type: ignore[attr-defined]
        view.state.tabel,  # type: ignore[attr-defined]
        view.state.table.roh,  # type: ignore[attr-defined]
        view.state.curve and view.state.curve.survial,  # type: ignore[attr-defined]
    )
