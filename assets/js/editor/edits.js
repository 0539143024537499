// Each edit takes a drawing {loops, holes} and gives a new one. A hole is [start, end] in z.

const replaced = (items, index, ...others) => [...items.slice(0, index), ...others, ...items.slice(index + 1)]
const changed = (loop, index, values) => replaced(loop, index, {...loop[index], ...values})
const middleOf = ([start, end]) => (start + end) / 2

// Holes of these widths about these places, each within its loop and clear of the others.
function fittedHoles(walls, wanted) {
  const perimeter = walls.at(-1).z + walls.at(-1).curve.length
  const grain = Math.min(perimeter * 1e-5, ...wanted.map(({width}) => width * 1e-3))
  const holes = wanted.map(({z, width}) => {
    const {loop} = wallAt(walls, z)
    const own = walls.filter((wall) => wall.loop === loop)
    const [low, high] = [own[0].z, own.at(-1).z + own.at(-1).curve.length]
    const start = Math.max(Math.min(z - width / 2, high - width), low)
    return [start, Math.min(start + width, high)]
  })
  let last = 0
  return holes.sort((a, b) => a[0] - b[0]).map(([start, end]) => {
    const first = Math.max(tidy(start, grain), last)
    return [first, (last = tidy(first + Math.max(end - start, grain), grain))]
  })
}

// A hole keeps its width, and its place on its wall. Where walls come or go, it keeps its place on the sheet.
function withLoops({loops: old, holes}, loops) {
  const [before, after] = [wallsOf(old), wallsOf(loops)]
  const wanted = holes.map((hole) => {
    const {loop, index, curve, z, point} = wallAt(before, middleOf(hole))
    const isKept = loops.length >= old.length && loops[loop].length === old[loop].length
    const wall = isKept ? after.find((each) => each.loop === loop && each.index === index) : nearestWall(after, point)
    const along = isKept ? ((middleOf(hole) - z) / (curve.length || 1)) * wall.curve.length : wall.along
    return {z: wall.z + along, width: hole[1] - hole[0]}
  })
  const isStill = wanted.every(({z}, n) => Math.abs(z - middleOf(holes[n])) < 1e-12 * z)
  return {loops, holes: isStill ? holes : fittedHoles(after, wanted)}
}

const withLoop = (drawing, loop, ...walls) => withLoops(drawing, replaced(drawing.loops, loop, ...walls))

// With `index` past the last hole, this adds one. A hole can't be put over another.
function withHole(drawing, index, z, width) {
  const [hole] = fittedHoles(wallsOf(drawing.loops), [{z, width}])
  const others = replaced(drawing.holes, index)
  if (others.some(([start, end]) => start < hole[1] && hole[0] < end)) return drawing
  return {...drawing, holes: [...others, hole].sort((a, b) => a[0] - b[0]), hole}
}

// A circle stays one, about its centre.
function withCorner(drawing, {loop, index}, point) {
  const walls = drawing.loops[loop]
  const moved = changed(walls, index, {at: point})
  const opposite = () => minus(plus(walls[0].at, walls[1].at), point)
  return withLoop(drawing, loop, isCircle(walls) ? changed(moved, 1 - index, {at: opposite()}) : moved)
}

const withBend = (drawing, {loop, index}, bend) => withLoop(drawing, loop, changed(drawing.loops[loop], index, bend))

// The bend that takes a wall's middle this far to the left of its chord. An ellipse is stretched, and an arc curls.
function bendTo(curve, depth) {
  const share = depth / norm(curve.half)
  if (Math.abs(share) < 1e-9) return {turn: 0, skew: ROUND}
  if (!isRound(curve)) return {skew: scaled(curve.skew, depth / depthOf(curve))}
  return {turn: -4 * Math.atan(clamp(share, -30, 30)), skew: ROUND}
}

const depthOf = (curve, point = curve.point(0.5)) => over(minus(point, curve.middle), curve.half)[1] * norm(curve.half)

// The table stays as it is.
function withNewCorner(drawing, {loop, index}, share) {
  const walls = drawing.loops[loop]
  const curve = new Curve(walls, index)
  const parts = [[0, share], [share, 1]].map(([from, to]) => {
    const [wall, next] = [wallFrom(from ? curve.point(from) : curve.at, curve.turn * (to - from)), wallFrom(curve.point(to))]
    return isRound(curve) ? wall : {...wall, skew: new Curve([wall, next], 0).skewThrough(curve.point((from + to) / 2))}
  })
  return {loops: replaced(drawing.loops, loop, replaced(walls, index, ...parts)), holes: drawing.holes}
}

// Two parts of one curve become that curve again, and any other two walls a straight one.
function withoutCorner(drawing, {loop, index}) {
  const walls = drawing.loops[loop]
  const [before, after] = [new Curve(walls, index - 1), new Curve(walls, index)]
  const isOne = before.turn * after.turn > 0 && isSmooth(walls, index) && Math.abs(before.ellipse[0] / after.ellipse[0] - 1) < 1e-6
  const joined = wallFrom(before.at, isOne ? before.turn + after.turn : 0)
  if (isOne && !isRound(before)) {
    joined.skew = new Curve([joined, wallFrom(after.end)], 0).skewThrough(before.point(joined.turn / 2 / before.turn))
  }
  return withLoop(drawing, loop, replaced(replaced(walls, wrapped(walls, index - 1), joined), index))
}

// An arc that meets two straight walls smoothly, in place of their corner.
function withRoundedCorner(drawing, {loop, index}, step) {
  const walls = drawing.loops[loop]
  const [before, after] = [new Curve(walls, index - 1), new Curve(walls, index)]
  const room = Math.min(before.length, after.length) / 3
  const way = Math.floor(room / step) * step || room
  const arc = wallFrom(before.point(1 - way / before.length), kinkAt(walls, index))
  return withLoop(drawing, loop, replaced(walls, index, arc, wallFrom(after.point(way / after.length))))
}

const withMovedLoop = (drawing, loop, move) => withLoop(drawing, loop, drawing.loops[loop].map((wall) => ({...wall, at: move(wall.at)})))

// In the widest free place, and half as wide as that.
function withObstacle(drawing, kind, step) {
  const {loops} = drawing
  const [walls, {low, sides}] = [wallsOf(loops), boxOf(loops.flatMap(pointsOf))]
  const count = walls.length > 100 ? 8 : 16
  const places = range((count - 1) ** 2).map((n) => plus(low, [(n % (count - 1)) + 1, Math.floor(n / (count - 1)) + 1].map((k, axis) => (sides[axis] * k) / count)))
  const room = (point) => (loops.filter((loop) => encloses(loop, point)).length % 2 ? 1 : -1) * nearestWall(walls, point).gap
  const best = least(places, (point) => -room(point))
  const grid = step * 10 ** Math.min(0, Math.floor(Math.log10(Math.max(room(best), step / 100) / step / 2)))
  const [centre, radius] = [onGrid(best, grid), Math.max(Math.floor(room(best) / 2 / grid + 0.01), 1) * grid]
  const corners = kind === "disc" ? [[1, 0], [-1, 0]] : [[-1, -1], [1, -1], [1, 1], [-1, 1]]
  const loop = corners.map((corner) => wallFrom(plus(centre, scaled(corner, radius)), kind === "disc" ? Math.PI : 0))
  return {loops: [...loops, loop], holes: drawing.holes}
}
