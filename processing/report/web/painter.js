const INK = "#262a30";
const PICKED = [{ colour: INK, width: 23 }, { colour: "#35d0ff", width: 20 }];
const MARKER = 24; // pixels
const QUESTION_SPACING = 110; // pixels
const UNSCORED = 0;

/** Draws the background, the lines and the leaders of the hot spots' numbers. */
class Painter {
  constructor(canvas, data, network, onLoad) {
    Object.assign(this, { canvas, data, network });
    this.context = canvas.getContext("2d");
    this.layers = data.symbols.map((symbol) => ({
      symbol,
      lines: network.where((row) => (symbol.level === null ? data.doubts[row] : data.levels[row] === symbol.level)),
    }));
    if (data.background) {
      this.picture = new Image();
      this.picture.addEventListener("load", onLoad);
      this.picture.src = data.background.picture;
    }
  }

  /** All casings lie under all colours, so that the segments of a line run into each other. */
  draw(view, picked, density) {
    const { canvas, context } = this;
    [canvas.width, canvas.height] = [view.width * density, view.height * density];
    context.scale(density, density);
    this.background(view);
    for (const pen of PICKED) stroke(context, this.network.path(picked, view), pen);
    const paths = this.layers.map(({ lines }) => this.network.path(lines, view));
    this.layers.forEach(({ symbol }, i) => stroke(context, paths[i], symbol.casing));
    this.layers.forEach(({ symbol }, i) => symbol.pens.forEach((pen) => stroke(context, paths[i], pen)));
    this.questionMarks(view);
  }

  /** One in each square of a grid that holds a line without a score. The grid moves with the ground. */
  questionMarks(view) {
    const [shown, marked] = [view.box(0), new Set()];
    for (const line of this.layers[UNSCORED].lines) {
      if (!this.network.touches(line, shown)) continue;
      const place = this.network.middle(line);
      const square = place.map((metres) => Math.floor((metres * view.scale) / QUESTION_SPACING)).join();
      if (!marked.has(square)) questionMark(this.context, ...view.toScreen(...place));
      marked.add(square);
    }
  }

  /** The picture fades as it is enlarged, where it would be a blur that competes with the lines. */
  background(view) {
    if (!this.picture?.naturalWidth) return;
    const [west, south, east, north] = this.data.background.box;
    const [wide, tall] = [(east - west) * view.scale, (north - south) * view.scale];
    this.context.globalAlpha = clamp(2.5 / (wide / this.picture.naturalWidth), 0.4, 1);
    this.context.imageSmoothingQuality = "medium";
    this.context.drawImage(this.picture, ...view.toScreen(west, north), wide, tall);
    this.context.globalAlpha = 1;
  }

  /** Where each hot spot's number goes: across its line, and clear of the others. Null if it is out of view. */
  leaders(view) {
    const taken = this.data.spots.map(({ at }) => view.toScreen(...at));
    const inView = ([left, top], margin) =>
      left > margin && top > margin && left < view.width - margin && top < view.height - margin;
    const isFree = (place) => inView(place, MARKER / 2) && taken.every((other) => apart(place, other) > MARKER + 2);
    return this.data.spots.map(({ at, heading }) => {
      const anchor = view.toScreen(...at);
      if (!inView(anchor, 0)) return null;
      const places = placesAround(anchor, heading);
      const place = places.find(isFree) ?? places[0];
      taken.push(place);
      const leader = new Path2D();
      leader.moveTo(...anchor);
      leader.lineTo(...place);
      stroke(this.context, leader, { colour: INK, width: 1 });
      return place;
    });
  }
}

/** The lower side comes first: place names tend to stand above. */
function placesAround([left, top], heading) {
  const rightwards = Math.abs(heading) > 90 ? heading + 180 : heading;
  return [32, 58, 84, 110].flatMap((reach) =>
    [-90, 90, -55, 55, -125, 125].map((turn) => {
      const angle = ((rightwards + turn) * Math.PI) / 180;
      return [left + reach * Math.cos(angle), top - reach * Math.sin(angle)];
    }),
  );
}

function stroke(context, path, pen) {
  if (!pen) return;
  context.strokeStyle = pen.colour;
  context.lineWidth = pen.width;
  context.lineJoin = "round";
  context.lineCap = pen.dash ? "butt" : "round";
  context.setLineDash(pen.dash ?? []);
  context.stroke(path);
}

function questionMark(context, left, top) {
  const disc = new Path2D();
  disc.arc(left, top, 6.5, 0, 2 * Math.PI);
  context.fillStyle = "#fff";
  context.fill(disc);
  stroke(context, disc, { colour: INK, width: 0.8 });
  Object.assign(context, { fillStyle: INK, font: "10px sans-serif", textAlign: "center" });
  context.fillText("?", left, top + 3.5);
}

/** A symbol's sample for the legend. */
function swatch(symbol, isSite) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 132, height: 54 });
  const context = canvas.getContext("2d");
  context.scale(3, 3);
  const path = new Path2D(isSite ? "M22 9h.01" : "M6 9H38");
  for (const pen of [symbol.casing, ...symbol.pens]) stroke(context, path, pen);
  if (symbol.level === UNSCORED) questionMark(context, 22, 9);
  return canvas;
}
