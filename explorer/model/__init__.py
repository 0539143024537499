"""The state of a tab, and its forms as text: links, presets and lessons."""
