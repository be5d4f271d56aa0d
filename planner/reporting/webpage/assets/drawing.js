// Paints the view, at most once a frame.
const pen = canvas.getContext("2d");
const still = byId("still");
const ground = [...byId("ground").children].map((path) => ({
  path: new Path2D(path.getAttribute("d")),
  fill: path.getAttribute("fill"),
  stroke: path.getAttribute("stroke"),
  width: path.getAttribute("stroke-width") / 10,
}));
const floor = new Image();
let drawPending = false;

function redraw() {
  if (!drawPending) requestAnimationFrame(draw);
  drawPending = true;
}

function draw() {
  drawPending = false;
  pen.setTransform(canvas.width / view.width, 0, 0, canvas.height / view.height, 0, 0);
  pen.lineJoin = "round";
  drawGround();
  const taken = [];
  const names = placeNames(taken);
  write(placeTowns(taken), TOWN);
  for (const layer of data.layers) (isLine(layer) ? drawLines : drawPoints)(layer);
  write(names, NAME);
  if (data.scale) drawScale();
}

function drawGround() {
  pen.fillStyle = still.firstChild.getAttribute("fill");
  pen.fillRect(0, 0, view.width, view.height);
  const scale = view.zoom * data.grain;
  pen.save();
  pen.transform(scale, 0, 0, scale, view.left, view.top);
  for (const { path, fill, stroke, width } of ground) {
    Object.assign(pen, stroke ? { strokeStyle: stroke, lineWidth: width / scale } : { fillStyle: fill });
    if (stroke) pen.stroke(path);
    else pen.fill(path, "evenodd");
  }
  if (floor.naturalWidth) {
    const unit = mapWidth / still.viewBox.baseVal.width / data.grain;
    const [x, y, width, box] = ["x", "y", "width", "height"].map((key) => byId("floor").getAttribute(key) * unit);
    const height = (width * floor.naturalHeight) / floor.naturalWidth;
    pen.globalAlpha = 0.6;
    pen.drawImage(floor, x, y + box - height, width, height);
  }
  pen.restore();
}

function drawLines({ mark, shapes, colours, sizes }) {
  for (let row = shapes.length - 1; row >= 0; row--) {
    const shape = shapes[row];
    pen.strokeStyle = pen.fillStyle = data.colours[colours[row]];
    pen.lineWidth = sizes[row];
    pen.setLineDash(mark === "dashed" ? [5, 4] : []);
    pen.beginPath();
    for (let at = 0; at < shape.length; at += 2) pen.lineTo(pixelX(shape[at]), pixelY(shape[at + 1]));
    pen.stroke();
    if (mark === "arrow") drawArrow(shape, 3 + sizes[row]);
  }
  pen.setLineDash([]);
}

// Past the middle, so that the arrows of the two directions do not cover each other.
function drawArrow(shape, size) {
  const at = 2 * Math.floor((shape.length - 2) / 4);
  const [x, y, toX, toY] = shape.slice(at, at + 4);
  if (Math.hypot(shape.at(-2) - shape[0], shape.at(-1) - shape[1]) * view.zoom < 6 * size) return;
  pen.save();
  pen.translate(pixelX(0.4 * x + 0.6 * toX), pixelY(0.4 * y + 0.6 * toY));
  pen.rotate(Math.atan2(toY - y, toX - x));
  pen.fill(new Path2D(`M${size} 0L${-size} ${size}V${-size}z`));
  pen.restore();
}

function drawPoints({ mark, shapes, colours, sizes }) {
  const hollow = mark === "ring" || mark.startsWith("hollow");
  const growth = mark === "dot" ? clamp((view.zoom / fittingZoom()) ** 0.25, 1, 2) : 1;
  for (let row = 0; row < shapes.length; row++) {
    const x = pixelX(shapes[row][0]), y = pixelY(shapes[row][1]), size = sizes[row] * growth;
    if (!inView(x, y, 20)) continue;
    pen.fillStyle = data.colours[colours[row]];
    if (size < 1.7) {
      pen.fillRect(x - size, y - size, 2 * size, 2 * size);
      continue;
    }
    pen.beginPath();
    if (mark === "dot" || mark === "ring") pen.arc(x, y, size, 0, 2 * Math.PI);
    else if (mark.endsWith("square")) pen.rect(x - size, y - size, 2 * size, 2 * size);
    else for (const [across, down] of [[0, -1.3], [1.3, 1], [-1.3, 1]]) pen.lineTo(x + across * size, y + down * size);
    pen.closePath();
    pen.strokeStyle = hollow ? pen.fillStyle : "#fff";
    pen.lineWidth = hollow ? 1.5 : size / 5;
    if (!hollow) pen.fill();
    pen.stroke();
  }
}

function drawScale() {
  const { perStep, unit, mercator } = data.scale;
  const middle = (view.height / 2 - view.top) / view.zoom;
  const perPixel = perStep / view.zoom / (mercator ? Math.cosh(mercator[0] - middle * mercator[1]) : 1);
  const power = 10 ** Math.floor(Math.log10(120 * perPixel));
  const length = power * ([5, 2].find((times) => times * power <= 120 * perPixel) ?? 1);
  Object.assign(pen, TOWN, { textAlign: "left", fillStyle: "#3e4c59" });
  pen.fillRect(12, view.height - 12, length / perPixel, 2);
  pen.fillText(`${length.toLocaleString("en", { maximumSignificantDigits: 1 })} ${unit}`, 12, view.height - 17);
}
