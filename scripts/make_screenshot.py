"""Retake the README's picture: python -m scripts.make_screenshot."""

from pathlib import Path

from tests.browser.driving import PROJECTOR, chromium, served, settle

TARGET = Path(__file__).resolve().parents[1] / "docs" / "peel.png"


def main() -> None:
    with served() as (url, _), chromium() as browser:
        page = browser.new_page(viewport=PROJECTOR)
        page.goto(f"{url}/peel?stage=choice")
        settle(page)
        page.screenshot(path=TARGET)


if __name__ == "__main__":
    main()
