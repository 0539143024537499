import assert from "node:assert/strict"
import {test} from "node:test"

import {
  bendTo, withCorner, withHole, withLoop, withNewCorner, withObstacle, withoutCorner, withRoundedCorner,
} from "../../assets/js/editor/edits.js"
import {cubicWall, Curve, curvesOf, pathText, pointsOf, wallFrom} from "../../assets/js/editor/walls.js"
import {assertClose} from "./close.js"
import {circle, ellipse, rectangle} from "./loops.js"

const {PI} = Math
const cornersOf = (loop) => loop.map(({at}) => at)
const square = (...holes) => ({loops: [rectangle(3, 3)], holes})

test("a hole keeps its width and its share of a wall that is stretched", () => {
  const {holes} = withCorner(square([0.9, 1.1]), {loop: 0, index: 1}, [6, 0])
  assertClose(holes, [[1.9, 2.1]])
})

test("a hole stays where it is when an earlier wall goes", () => {
  // The top wall then starts after the diagonal, of length 3√2.
  const {holes} = withoutCorner(square([7, 7.5]), {loop: 0, index: 1})
  assertClose(holes, [[3 * Math.SQRT2 + 1, 3 * Math.SQRT2 + 1.5]], 1e-4)
})

test("the hole of a removed obstacle goes to the nearest wall", () => {
  const drawing = {loops: [rectangle(3, 3), circle([1, 1], 0.5)], holes: [[12 + 0.75 * PI - 0.1, 12 + 0.75 * PI + 0.1]]}
  assertClose(withLoop(drawing, 1).holes, [[0.9, 1.1]], 1e-4)
})

test("holes stay in order, inside their loop and off each other", () => {
  const drawing = square([4, 5])
  assertClose(withHole(drawing, 1, 0.1, 1).holes, [[0, 1], [4, 5]])
  assertClose(withHole(drawing, 0, 11.9, 1).holes, [[11, 12]])
  assert.equal(withHole(drawing, 1, 5.2, 1), drawing)
})

test("a circle's corner changes its radius about its centre", () => {
  const {loops} = withCorner({loops: [circle([1, 1], 1)], holes: []}, {loop: 0, index: 0}, [1, 3])
  assertClose(cornersOf(loops[0]), [[1, 3], [1, -1]])
})

test("a wall is bent to the arc with that sagitta", () => {
  // A chord of 6 and a sagitta of 1 give a radius of 5.
  assertClose(bendTo(new Curve(rectangle(6, 6), 0), -1).turn, 2 * Math.asin(3 / 5))
  assertClose(bendTo(new Curve(ellipse(2, 1), 0), -3).skew, [0, 1.5])
})

test("a new corner leaves an ellipse as it is, and removing it gives the wall back", () => {
  const split = withNewCorner({loops: [ellipse(2, 1)], holes: []}, {loop: 0, index: 0}, 0.3)
  assert.equal(split.loops[0].length, 3)
  for (const [x, y] of pointsOf(split.loops[0])) assertClose(x ** 2 / 4 + y ** 2, 1)
  const [joined] = withoutCorner(split, {loop: 0, index: 1}).loops[0]
  assertClose([joined.turn, joined.skew], [PI, [0, 0.5]])
})

test("a square's corner is rounded by a quarter circle", () => {
  const [loop] = withRoundedCorner(square(), {loop: 0, index: 1}, 0.25).loops
  assertClose(cornersOf(loop), [[0, 0], [2, 0], [3, 1], [3, 3], [0, 3]])
  assertClose(curvesOf(loop)[1].point(0.5), [2 + Math.SQRT1_2, 1 - Math.SQRT1_2])
})

test("an obstacle takes half of the widest free place", () => {
  const empty = {loops: [rectangle(4, 4)], holes: []}
  assertClose(cornersOf(withObstacle(empty, "disc", 0.25).loops[1]), [[3, 2], [1, 2]])
  assertClose(cornersOf(withObstacle(empty, "box", 0.25).loops[1]), [[1, 1], [3, 1], [3, 3], [1, 3]])
})

test("a cubic is written as it is drawn, and keeps its shape when it is split", () => {
  const drawing = {loops: [[cubicWall([[0, 0], [0, 4], [4, 4], [4, 0]]), wallFrom([4, 0])]], holes: []}
  assert.equal(pathText(drawing.loops), "M0 0 C0 4 4 4 4 0 Z")
  const {loops} = withNewCorner(drawing, {loop: 0, index: 0}, 0.5)
  assert.equal(pathText(loops), "M0 0 C0 2 1 3 2 3 C3 3 4 2 4 0 Z")
})
