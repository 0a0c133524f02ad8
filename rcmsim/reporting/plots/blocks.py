"""Where the boxes and lines of a block diagram go. Lengths are in inches, and y grows downwards."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from rcmsim.model.plant import Block, Plant

BOX_WIDTH, BOX_HEIGHT = 1.62, 0.82
_GAP, _BETWEEN, _HEADROOM = 0.22, 0.16, 0.22

Point = tuple[float, float]


@dataclass
class Drawing:
    width: float = 0.0
    height: float = 0.0
    entry: float = 0.0
    exit: float = 0.0
    """How far down the flow comes in on the left, and leaves on the right."""
    boxes: dict[str, Point] = field(default_factory=dict)
    """The top left corner, by group."""
    lines: list[list[Point]] = field(default_factory=list)
    captions: list[tuple[str, Point]] = field(default_factory=list)

    def place(self, part: Drawing, x: float, y: float) -> None:
        self.boxes |= {name: (x + at[0], y + at[1]) for name, at in part.boxes.items()}
        self.lines += [[(x + at[0], y + at[1]) for at in line] for line in part.lines]
        self.captions += [(text, (x + at[0], y + at[1])) for text, at in part.captions]
        self.width, self.height = max(self.width, x + part.width), max(self.height, y + part.height)


def drawing_of(plant: Plant, boxes_across: int) -> Drawing:
    """Groups that the layout leaves out stand in a row beneath it."""

    def of(block: Block, room: float) -> Drawing:
        if isinstance(block, str):
            boxes = [_box(group.name) for group in plant.pools[plant.pool_of[block]]]
            return boxes[0] if len(boxes) == 1 else _side_by_side(boxes, "")
        if block.needed is None:
            return _in_series([of(item, room - 2 * _GAP) for item in block.items], room)
        branches = [of(item, room - 2 * _GAP) for item in block.items]
        return _side_by_side(branches, f"{block.needed:,} of {len(branches):,} needed")

    room, whole = boxes_across * (BOX_WIDTH + _GAP) + 3 * _GAP, Drawing()
    main = of(plant.layout, room)
    whole.place(main, _GAP, 0.0)
    whole.lines += [
        [(0.0, main.entry), (_GAP, main.entry)],
        [(whole.width, main.exit), (whole.width + _GAP, main.exit)],
    ]
    whole.width += _GAP
    top = whole.height + 2 * _HEADROOM
    if apart := [name for name in plant.groups if name not in main.boxes]:
        whole.captions.append(("Not in the layout", (_GAP + BOX_WIDTH / 2, top - _HEADROOM / 2)))
    for index, name in enumerate(apart):
        row, column = divmod(index, boxes_across)
        whole.place(_box(name), _GAP + column * (BOX_WIDTH + _GAP), top + row * (BOX_HEIGHT + _BETWEEN))
    return whole


def _box(name: str) -> Drawing:
    return Drawing(BOX_WIDTH, BOX_HEIGHT, BOX_HEIGHT / 2, BOX_HEIGHT / 2, {name: (0.0, 0.0)})


def _side_by_side(branches: Sequence[Drawing], caption: str) -> Drawing:
    width, top = max(branch.width for branch in branches) + 2 * _GAP, _HEADROOM * bool(caption)
    whole = Drawing(width, entry=top + branches[0].entry, exit=top + branches[0].exit)
    whole.captions += [(caption, (width / 2, top / 2))] if caption else []
    for branch in branches:
        left = (width - branch.width) / 2
        whole.place(branch, left, top)
        whole.lines.append([(0.0, whole.entry), (0.0, top + branch.entry), (left, top + branch.entry)])
        whole.lines.append([(width - left, top + branch.exit), (width, top + branch.exit), (width, whole.exit)])
        top += branch.height + _BETWEEN
    return whole


def _in_series(items: Sequence[Drawing], room: float) -> Drawing:
    """What is too long for one row goes on in the next."""
    rows: list[list[Drawing]] = [[]]
    for item in items:
        if rows[-1] and sum(each.width + _GAP for each in rows[-1]) + item.width > room:
            rows.append([])
        rows[-1].append(item)
    whole, margin = Drawing(), _GAP * (len(rows) > 1)
    for row in map(_in_a_row, rows):
        top = whole.height + 2 * _BETWEEN * bool(whole.boxes)
        if whole.boxes:
            whole.lines[-1] += [(whole.lines[-1][-1][0], top - _BETWEEN), (0.0, top - _BETWEEN), (0.0, top + row.entry)]
        else:
            whole.entry = row.entry
        whole.place(row, margin, top)
        whole.exit, end = top + row.exit, margin + row.width
        whole.lines += [
            [(0.0, top + row.entry), (margin, top + row.entry)],
            [(end, whole.exit), (end + margin, whole.exit)],
        ]
    whole.width += margin
    whole.lines[-1].append((whole.width, whole.exit))
    return whole


def _in_a_row(items: Sequence[Drawing]) -> Drawing:
    level = max(item.entry for item in items)
    row, x = Drawing(entry=level, exit=level), 0.0
    for item in items:
        if x:
            row.lines.append([(x - _GAP, row.exit), (x - _GAP / 2, row.exit), (x - _GAP / 2, level), (x, level)])
        row.place(item, x, level - item.entry)
        row.exit, x = level - item.entry + item.exit, x + item.width + _GAP
    return row
