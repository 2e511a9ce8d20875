// The filter of the baselines that hold every feature: an exact test of a geometry against a window.

/** Gives a geometry's lines, grouped so that a polygon's rings stay together. */
function partsOf({ type, coordinates }) {
  if (type === "Point") return [[[coordinates]]];
  if (type === "LineString") return [[coordinates]];
  if (type === "Polygon") return [coordinates];
  if (type === "MultiPolygon") return coordinates;
  throw new Error(`no data set has a ${type}`);
}

export function boxOf(geometry) {
  let [west, south, east, north] = [180, 90, -180, -90];
  for (const [x, y] of partsOf(geometry).flat(2)) {
    [west, south, east, north] = [Math.min(west, x), Math.min(south, y), Math.max(east, x), Math.max(north, y)];
  }
  return [west, south, east, north];
}

function segmentMeets([ax, ay], [bx, by], [west, south, east, north]) {
  if (Math.max(ax, bx) < west || Math.min(ax, bx) > east || Math.max(ay, by) < south || Math.min(ay, by) > north) {
    return false;
  }
  const side = (x, y) => Math.sign((bx - ax) * (y - ay) - (by - ay) * (x - ax));
  return Math.abs(side(west, south) + side(west, north) + side(east, south) + side(east, north)) < 4;
}

function encloses(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [[ax, ay], [bx, by]] = [ring[i - 1], ring[i]];
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    }
  }
  return inside;
}

export function meets(geometry, box) {
  const { type, coordinates: at } = geometry;
  if (type === "Point") return at[0] >= box[0] && at[0] <= box[2] && at[1] >= box[1] && at[1] <= box[3];
  const touches = (line) => line.some((end, i) => i > 0 && segmentMeets(line[i - 1], end, box));
  return partsOf(geometry).some((lines) => lines.some(touches) || (type !== "LineString" && encloses(lines, box)));
}
