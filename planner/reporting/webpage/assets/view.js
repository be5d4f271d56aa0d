// What part of the map shows. A point lies at pixel (x * zoom + left, y * zoom + top).
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const canvas = document.querySelector("canvas");
const [mapWidth, mapHeight] = data.size;
const view = { zoom: 1, left: 0, top: 0, width: 0, height: 0 };
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const pixelX = (x) => x * view.zoom + view.left;
const pixelY = (y) => y * view.zoom + view.top;
const isLine = (layer) => ["line", "dashed", "arrow"].includes(layer.mark);
const inView = (x, y, by = 0) => x >= -by && y >= -by && x <= view.width + by && y <= view.height + by;
const fittingZoom = () => Math.min(view.width / mapWidth, view.height / mapHeight);

function fit() {
  view.zoom = fittingZoom();
  centreOn(mapWidth / 2, mapHeight / 2);
}

function centreOn(x, y) {
  panBy(view.width / 2 - pixelX(x), view.height / 2 - pixelY(y));
}

// The ground ends one map's width and height beyond the first view.
function panBy(across, down) {
  const width = mapWidth * view.zoom, height = mapHeight * view.zoom;
  view.left = clamp(view.left + across, view.width - 2 * width, width);
  view.top = clamp(view.top + down, view.height - 2 * height, height);
  showCard(null);
  redraw();
}

function zoomBy(factor, x = view.width / 2, y = view.height / 2) {
  const least = Math.max(view.width / mapWidth, view.height / mapHeight) / 3;
  const change = clamp(view.zoom * factor, least, 2) / view.zoom;
  view.zoom *= change;
  panBy((x - view.left) * (1 - change), (y - view.top) * (1 - change));
}

function resize() {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width || !height) return;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  Object.assign(view, { width, height });
  fit();
}
