// Names on the map, as many as fit without touching. Each is its text, x, y and half its width.
const NAME = { font: "600 12px system-ui, sans-serif", fillStyle: "#1f2933" };
const TOWN = { font: "11px system-ui, sans-serif", fillStyle: "#6b727c" };
const MOST_NAMES = 400;

function isClear(taken, [, x, y, half], room) {
  return taken.every(([, a, b, other]) => Math.abs(x - a) >= half + other + room || Math.abs(y - b) >= 15 + room);
}

function placeNames(taken) {
  pen.font = NAME.font;
  for (const { shapes, cards } of data.layers.filter((layer) => layer.named).reverse()) {
    cards.forEach(([title], row) => {
      const x = pixelX(shapes[row][0]), y = pixelY(shapes[row][1]);
      if (taken.length > MOST_NAMES || !inView(x, y)) return;
      const text = title.length > 40 ? `${title.slice(0, 39)}…` : title;
      const half = pen.measureText(text).width / 2 + 3;
      const choices = [y - 12, y + 21].map((down) => [text, clamp(x, half, view.width - half - 44), down, half]);
      taken.push(...choices.filter((name) => isClear(taken, name, 0)).slice(0, 1));
    });
  }
  return [...taken];
}

function placeTowns(taken) {
  pen.font = TOWN.font;
  const first = taken.length;
  for (const [across, down, text] of data.towns) {
    const x = pixelX(across), y = pixelY(down) - 5;
    if (!inView(x, y, -36)) continue;
    const name = [text, x, y, pen.measureText(text).width / 2 + 3];
    if (isClear(taken, name, 26)) taken.push(name);
  }
  return taken.slice(first);
}

function write(names, style) {
  Object.assign(pen, style, { textAlign: "center", strokeStyle: "#fffc", lineWidth: 3 });
  for (const [text, x, y] of names) {
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
