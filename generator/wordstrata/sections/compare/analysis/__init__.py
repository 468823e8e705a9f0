"""How well labels are separated, and how alike two arrangements of uses are."""
