import {test} from "node:test"

import {boundaryOf, holeFrom, holeOn, nearestPlace} from "../../assets/js/holes.js"
import {assertClose} from "./close.js"

const wall = boundaryOf([[0, 0], [2, 0], [2, 1], null, [5, 5], [6, 5]], 4)

test("a hole follows its wall round a corner, and has a gap between two loops", () => {
  assertClose(holeOn(wall, [0.5, 1]), [[0.5, 0], [1, 0]])
  assertClose(holeOn(wall, [1.5, 2.25]), [[1.5, 0], [2, 0], [2, 0.25]])
  assertClose(holeOn(wall, [2.5, 3.5]), [[2, 0.5], [2, 1], null, [5, 5], [5.5, 5]])
})

test("the nearest place is on a wall and within its range, and never between two loops", () => {
  assertClose(Object.values(nearestPlace(wall, [3, 0.5])), [2.5, 1])
  assertClose(Object.values(nearestPlace(wall, [3.8, 3.4])), [3, 2])
  assertClose(Object.values(nearestPlace(wall, [0, 0], [0.5, 1])), [0.5, 0.5])
})

test("a hole starts at a round length, and slides and shrinks to stay on its stretch", () => {
  assertClose(holeFrom([Math.PI, Math.PI + 2], 3.5, 0.2), [Math.PI + 0.36, Math.PI + 0.56])
  assertClose(holeFrom([1, 3], 2.9, 0.2), [2.8, 3])
  assertClose(holeFrom([1, 1.1], 0.9, 0.2), [1, 1.1])
})
