import assert from "node:assert/strict"
import {test} from "node:test"

import {
  withCorner, withFewerCorners, withMovedLoop, withNewCorner, withOtherKind, withoutCorner, withRoundedCorner, withSmoothCorner,
} from "../../assets/js/editor/edits.js"
import {PARTS} from "../../assets/js/editor/parts.js"
import {Frame, handlesOf} from "../../assets/js/editor/picture.js"
import {snapCorner, snapHandle} from "../../assets/js/editor/snapping.js"
import {plus, range, scaled} from "../../assets/js/editor/vectors.js"
import {
  cubicWall, curvesOf, isSmooth, nearestWall, pathText, pointsOf, wallAt, wallFrom, wallsOf,
} from "../../assets/js/editor/walls.js"
import {assertClose} from "./close.js"
import {ellipse, rectangle, stadium} from "./loops.js"

const {PI, cos, sin} = Math
const drawingOf = (loop, ...holes) => ({loops: [loop], holes})
const at = (index) => ({loop: 0, index})
const beziersOf = ({loops}) => curvesOf(loops[0]).map(({bezier}) => bezier)
const smoothJoints = ({loops: [loop]}) => loop.map((_, index) => isSmooth(loop, index))
const farthest = (loop, {loops}) => Math.max(...pointsOf(loop).map((point) => nearestWall(wallsOf(loops), point).gap))

// The parabola y = 1 − x² over its chord.
const dome = [cubicWall([[1, 0], [1 / 3, 4 / 3], [-1 / 3, 4 / 3], [-1, 0]]), wallFrom([-1, 0])]
const egg = [
  [[2, 0], [2, 1], [1, 3], [0, 3]], [[0, 3], [-1, 3], [-2, 1], [-2, 0]], [[-2, 0], [-2, -1], [-1, -2], [0, -2]], [[0, -2], [1, -2], [2, -1], [2, 0]],
].map(cubicWall)

// r = 1 + 0.1·cos 2φ in 96 cubics.
const radius = (phi) => 1 + 0.1 * cos(2 * phi)
const quadrupole = range(96).map((n) => {
  const [[start, out], [end, back]] = [n, n + 1].map((k) => (k * PI) / 48).map((phi) => {
    const [r, slope] = [radius(phi), -0.2 * sin(2 * phi)]
    return [[r * cos(phi), r * sin(phi)], scaled([slope * cos(phi) - r * sin(phi), slope * sin(phi) + r * cos(phi)], PI / 144)]
  })
  return cubicWall([start, plus(start, out), plus(end, scaled(back, -1)), end])
})

test("a parabola has its known length, and is written as the quadratic that it is", () => {
  assertClose(curvesOf(dome)[0].length, Math.sqrt(5) + Math.asinh(2) / 2, 1e-10)
  assert.equal(pathText([dome]), "M1 0 Q0 2 -1 0 Z")
})

test("a new corner leaves a cubic as it is, and removing it gives the cubic back", () => {
  const split = withNewCorner(drawingOf(dome), at(0), 0.3)
  for (const [x, y] of curvesOf(split.loops[0]).slice(0, 2).flatMap(({points}) => points)) assertClose(y, 1 - x * x)
  assert.equal(pathText(withoutCorner(split, at(1)).loops), pathText([dome]))
})

test("without a corner, two cubics become one that keeps its joints smooth and the other walls as they are", () => {
  const joined = withoutCorner(drawingOf(egg), at(3))
  assert.deepEqual(smoothJoints(joined), [true, true, true])
  assert.deepEqual(joined.loops[0].slice(0, 2), egg.slice(0, 2))
  assert.ok(farthest(egg, joined) < 0.1)
})

test("a corner takes its handles along, and a hole on another wall stays where it is", () => {
  const drawing = drawingOf(egg, [8.5, 9])
  const moved = withCorner(drawing, at(1), [0.5, 4])
  assertClose(beziersOf(moved).slice(0, 2), [[[2, 0], [2, 1], [1.5, 4], [0.5, 4]], [[0.5, 4], [-0.5, 4], [-2, 1], [-2, 0]]])
  const [before, after] = [drawing, moved].map(({loops, holes}) => wallAt(wallsOf(loops), holes[0][0]).point)
  assertClose(after, before, 1e-4)
})

test("a scaled loop's handles are scaled too", () => {
  assertClose(beziersOf(withMovedLoop(drawingOf(egg), 0, (point) => scaled(point, 2)))[0], [[4, 0], [4, 2], [2, 6], [0, 6]])
})

test("a cubic's middle follows the pointer, and its joints stay smooth unless snapping is off", () => {
  for (const reach of [0.1, 0]) {
    const [bent] = PARTS.wall.drag(drawingOf(egg), at(0), [0, 0], [0.2, 0.1], {step: 0.1, reach})
    assertClose(curvesOf(bent.loops[0])[0].point(0.5), [1.375 + 0.2, 1.875 + 0.1])
    assert.deepEqual(smoothJoints(bent), [reach > 0, reach > 0, true, true])
    assert.deepEqual(bent.loops[0].slice(1), egg.slice(1))
  }
})

test("a handle snaps to its neighbour's tangent, and a corner to where a straight wall goes on from a cubic", () => {
  const magnet = {step: 0.1, reach: 0.3}
  assertClose(snapHandle(egg, 0, 1, [1.52, 3.2], magnet), [1.5, 0])
  assertClose(snapHandle(egg, 0, 1, [1.52, 3.4], magnet), [1.5, 0.4])
  assertClose(snapCorner([egg[0], wallFrom([0, 3]), wallFrom([-2, 1])], 1, [0.1, 1.2], magnet), [0.1, 1])
})

test("walls become cubics of the same shape, and those become the same arcs again", () => {
  assertClose(beziersOf(withOtherKind(drawingOf(rectangle(3, 1)), at(0)))[0], [[0, 0], [1, 0], [2, 0], [3, 0]])
  const curved = withOtherKind(drawingOf(ellipse(2, 1)), at(0))
  assert.deepEqual(curved.loops[0].map(({handles}) => Boolean(handles)), [true, true, false])
  for (const [x, y] of pointsOf(curved.loops[0])) assertClose(Math.hypot(x / 2, y), 1, 3e-4)
  assertClose(curvesOf(withOtherKind(curved, at(1)).loops[0])[1].ellipse.slice(0, 2), [2, 1], 1e-9)
  const round = withOtherKind(withOtherKind(withOtherKind(drawingOf(stadium), at(1)), at(1)), at(2))
  assert.equal(pathText(round.loops), "M-1 -1 H1 A1 1 0 0 1 2 0 A1 1 0 0 1 1 1 H-1 A1 1 0 0 1 -1 -1 Z")
})

test("any corner of a cubic is rounded or made smooth, also that of a loop of one wall", () => {
  const drop = [cubicWall([[0, 0], [3, 2], [-3, 2], [0, 0]])]
  for (const [loop, index] of [[dome, 0], [dome, 1], [drop, 0]]) {
    const rounded = withRoundedCorner(drawingOf(loop), at(index), 0.1)
    assert.equal(smoothJoints(rounded).filter(Boolean).length, 2)
    assert.ok(rounded.loops[0][index].turn > 0 && rounded.loops[0].length === loop.length + 1)
    assert.ok(smoothJoints(withSmoothCorner(drawingOf(loop), at(index)))[index])
  }
})

test("a spline is simplified to a few smooth cubics, within the distance that its button promises", () => {
  const simple = withFewerCorners(drawingOf(quadrupole))
  assert.ok(simple.loops[0].length <= 8 && smoothJoints(simple).every(Boolean))
  for (const [x, y] of pointsOf(simple.loops[0])) assertClose(Math.hypot(x, y), radius(Math.atan2(y, x)), 0.0015 * 2.2)
})

test("only the chosen part's control points show, and no joint of a fine spline", () => {
  const shown = (loop, chosen) => handlesOf(drawingOf(loop), new Frame(), chosen).filter(({isHidden}) => !isHidden)
  const controls = (chosen) => shown(egg, chosen).filter(({kind}) => kind === "control").map(({index, side}) => [index, side])
  assert.deepEqual(controls(null), [])
  assert.deepEqual(controls({kind: "wall", ...at(1)}), [[1, 0], [1, 1]])
  assert.deepEqual(controls({kind: "corner", ...at(0)}), [[0, 0], [3, 1]])
  assert.deepEqual(controls({kind: "control", ...at(1), side: 1}), [[1, 0], [1, 1], [2, 0]])
  assert.deepEqual(shown(quadrupole, null), [])
})
