// Mouse, touch and keyboard. The still map gives way only once all of the script has run.
const pressed = new Map();
let dragged = 0, clicks = 0;

canvas.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  canvas.setPointerCapture(event.pointerId);
  if (!pressed.size) dragged = 0;
  pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
});

canvas.addEventListener("pointermove", ({ pointerId, offsetX: x, offsetY: y }) => {
  if (!pressed.has(pointerId)) return showCard(thingAt(x, y, 4, clicks));
  const [lastX, lastY] = pressed.get(pointerId);
  const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
  pressed.set(pointerId, [x, y]);
  dragged += Math.hypot(x - lastX, y - lastY);
  panBy((x - lastX) / pressed.size, (y - lastY) / pressed.size);
  if (other) {
    const apart = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
    zoomBy(apart(x, y) / apart(lastX, lastY), (x + other[0]) / 2, (y + other[1]) / 2);
  }
});

canvas.addEventListener("pointerup", ({ pointerId, pointerType, offsetX, offsetY }) => {
  pressed.delete(pointerId);
  if (dragged < 8) showCard(thingAt(offsetX, offsetY, pointerType === "touch" ? 12 : 4, ++clicks));
});
canvas.addEventListener("pointercancel", ({ pointerId }) => pressed.delete(pointerId));
canvas.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || showCard(null));
canvas.addEventListener("dblclick", ({ offsetX, offsetY }) => card.hidden && zoomBy(2, offsetX, offsetY));

function onWheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode ? 40 : 1);
  zoomBy(2 ** clamp(-pixels / (event.ctrlKey ? 80 : 240), -1, 1), event.offsetX, event.offsetY);
}
canvas.addEventListener("wheel", onWheel, { passive: false });

const keys = {
  arrowleft: () => panBy(80, 0),
  arrowright: () => panBy(-80, 0),
  arrowup: () => panBy(0, 80),
  arrowdown: () => panBy(0, -80),
  "+": () => zoomBy(1.5),
  "=": () => zoomBy(1.5),
  "-": () => zoomBy(1 / 1.5),
  f: fit,
  n: () => visitNext(1),
  p: () => visitNext(-1),
  escape: () => showCard(null),
};
byId("live").addEventListener("keydown", (event) => {
  const command = keys[event.key.toLowerCase()];
  if (!command || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  command();
});
byId("in").addEventListener("click", keys["+"]);
byId("out").addEventListener("click", keys["-"]);
byId("fit").addEventListener("click", fit);

floor.addEventListener("load", redraw);
if (byId("floor")) floor.src = byId("floor").getAttribute("href");
byId("live").hidden = false;
byId("hint").textContent = byId("hint").dataset.live;
still.setAttribute("display", "none");
new ResizeObserver(resize).observe(canvas);
resize();
