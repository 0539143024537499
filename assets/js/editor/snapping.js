// Where a dragged thing comes to rest. A magnet is {step, reach}: the grid, and how far anything else attracts.

const toStep = (value, step) => tidy(Math.round(value / step) * step, step / 100)
const onGrid = (point, step) => point.map((value) => toStep(value, step))

// The direction of its chord with which a wall meets its neighbour smoothly, at its start or at its end.
function smoothChord(loop, index, share) {
  const [own, other] = [new Curve(loop, index), new Curve(loop, index + 2 * share - 1)]
  return unit(phase(other.heading(1 - share)) - phase(over(own.heading(share), own.half)))
}

// The places near `wanted` where a corner makes a joint smooth: best both of its neighbours', or else one, or its own.
function smoothPlaces(loop, index, wanted) {
  if (loop.length < 3) return []
  const [before, after] = [new Curve(loop, index - 1), new Curve(loop, index)]
  const rays = [[before.at, smoothChord(loop, index - 1, 0)], [after.end, scaled(smoothChord(loop, index, 1), -1)]]
  const along = ([from, way], distance) => (distance > 0 ? [plus(from, scaled(way, distance))] : [])
  const [gap, way] = [minus(rays[1][0], rays[0][0]), rays[0][1]].map((vector) => over(vector, rays[1][1]))
  const both = Math.abs(way[1]) > 1e-9 ? along(rays[0], gap[1] / way[1]) : []
  // Its own joint is smooth on an arc, from which the two chords are seen at one angle.
  const bent = 2 * phase(unit(phase(over(after.half, before.half)) - kinkAt(loop, index)))
  const arc = new Curve([wallFrom(before.at, Math.abs(bent) < 1e-9 ? 0 : bent), wallFrom(after.end)], 0)
  const own = arc.point(clamp(arc.shareAt(arc.nearest(wanted).along), 0.01, 0.99))
  return [...both, ...rays.flatMap((ray) => along(ray, over(minus(wanted, ray[0]), ray[1])[0])), own]
}

function snapCorner(loop, index, point, {step, reach}) {
  // In line with a neighbour that is off the grid, a wall stays level or upright.
  const neighbours = [-1, 1].map((side) => loop[wrapped(loop, index + side)].at)
  const gridded = point.map((value, axis) => {
    const level = neighbours.map((each) => each[axis]).find((each) => Math.abs(each - value) < reach / 2)
    return level ?? toStep(value, step)
  })
  const [near, tidied] = [point, gridded].map((wanted) => smoothPlaces(loop, index, wanted))
  const found = near.findIndex((place) => apart(place, point) < reach)
  return found < 0 || near.length !== tidied.length ? gridded : tidied[found]
}

// The turns with which an arc meets each of its neighbours smoothly.
function smoothTurns(loop, index) {
  const {half} = new Curve(loop, index)
  const turns = [over(half, new Curve(loop, index - 1).heading(1)), over(new Curve(loop, index + 1).heading(0), half)]
  return turns.map((each) => 2 * phase(each)).filter((turn) => Math.abs(turn) > 1e-9 && Math.abs(turn) < 6)
}

function snapBend(loop, index, depth, {step, reach}) {
  const curve = new Curve(loop, index)
  const turns = isRound(curve) ? [0, ...smoothTurns(loop, index), Math.PI, -Math.PI] : [0]
  const miss = (turn) => Math.abs(depth + norm(curve.half) * Math.tan(turn / 4))
  const turn = least(turns, miss)
  return reach && miss(turn) < reach ? {turn, skew: ROUND} : bendTo(curve, toStep(depth, step))
}
