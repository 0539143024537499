"""The lessons in the drawer."""

from explorer.component import Component


class LessonPlayer(Component):
    pass
