// A flat table's walls and holes for a slider's value that the server has not heard of yet.

import {between, clamp, firstAfter} from "./numbers.js"
/** @import {Line, Point} from "./numbers.js" */

/** @typedef {[value: number, loops: number[][][], holes: Point[][]]} Keyframe As explorer/drawing/keyframes.py describes. */

const ARC_POINTS = 48

// The points of a keyframe's wall, without its end.
/** @type {(wall: number[]) => Point[]} */
function wallPoints([x, y, outX, outY, aheadX, aheadY, sweep]) {
  if (sweep === undefined) return [[x, y]]
  return Array.from({length: ARC_POINTS}, (_, step) => {
    const out = Math.cos(sweep * step / ARC_POINTS) - 1
    const ahead = Math.sin(sweep * step / ARC_POINTS)
    return [x + outX * out + aheadX * ahead, y + outY * out + aheadY * ahead]
  })
}

// Interpolates linearly between the two keyframes around the value. Outside them all, it gives the nearest.
/** @type {(keyframes: Keyframe[], value: number) => {walls: Line, holes: Line}} */
export function inBetween(keyframes, value) {
  const index = firstAfter(keyframes.map(([each]) => each), value)
  const [low, lowLoops, lowHoles] = keyframes[index - 1]
  const [high, highLoops, highHoles] = keyframes[index]
  const share = clamp((value - low) / (high - low), 0, 1)
  /** @type {(a: number[][][], b: number[][][]) => number[][][]} */
  const mixed = (a, b) => a.map((rows, i) => rows.map((row, j) => between(row, b[i][j], share)))
  return {
    walls: mixed(lowLoops, highLoops).flatMap((loop) => [...loop.flatMap(wallPoints), loop[0].slice(0, 2), null]),
    holes: mixed(lowHoles, highHoles).flatMap((hole) => [...hole, null]),
  }
}
