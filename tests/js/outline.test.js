import assert from "node:assert/strict"
import {test} from "node:test"

import {firstAfter} from "../../assets/js/numbers.js"
import {inBetween} from "../../assets/js/outline.js"
import {assertClose} from "./close.js"

test("the search gives the upper end of an interval that exists", () => {
  assert.deepEqual([-5, 0, 0.5, 1, 3, 4, 9].map((value) => firstAfter([0, 1, 1, 4], value)), [1, 1, 1, 3, 3, 3, 3])
})

test("an outline is linear between keyframes, and stops at the last", () => {
  const triangle = (value, x) => [value, [[[0, 0], [x, 0], [0, 1]]], [[[0, 0], [x / 2, 0]]]]
  const keyframes = [triangle(0, 1), triangle(1, 2), triangle(3, 10)]
  const {walls, holes} = inBetween(keyframes, 1.5)
  assertClose(walls, [[0, 0], [4, 0], [0, 1], [0, 0], null])
  assertClose(holes, [[0, 0], [2, 0], null])
  assertClose([-1, 7].map((value) => inBetween(keyframes, value).walls[1]), [[1, 0], [10, 0]])
})

test("a curved wall lies on its ellipse", () => {
  const upperHalf = (a) => [a, [[[a, 0, a, 0, 0, 1, Math.PI], [-a, 0]]], []]
  const points = inBetween([upperHalf(1), upperHalf(3)], 2).walls.filter(Boolean)
  for (const [x, y] of points) assertClose(x ** 2 / 4 + y ** 2, 1)
  assertClose(Math.max(...points.map(([, y]) => y)), 1)
})
