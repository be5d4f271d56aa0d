// Finds the thing under the pointer, and shows its card. Names only ever become text nodes.
const card = byId("card");
const topmostFirst = [...data.layers].reverse();
let visited = -1;

function pixelsTo(shape, x, y) {
  let least = Math.hypot(pixelX(shape[0]) - x, pixelY(shape[1]) - y);
  for (let at = 2; at < shape.length; at += 2) {
    const fromX = pixelX(shape[at - 2]), fromY = pixelY(shape[at - 1]);
    const across = pixelX(shape[at]) - fromX, down = pixelY(shape[at + 1]) - fromY;
    const part = clamp(((x - fromX) * across + (y - fromY) * down) / (across ** 2 + down ** 2 || 1), 0, 1);
    least = Math.min(least, Math.hypot(fromX + part * across - x, fromY + part * down - y));
  }
  return least;
}

// `turn` chooses among things that lie on each other, such as the passes over one link.
function thingAt(x, y, reach, turn = 0) {
  for (const layer of topmostFirst.filter(({ cards }) => cards.length)) {
    let rows = [], least = Infinity;
    layer.shapes.forEach((shape, candidate) => {
      const away = pixelsTo(shape, x, y);
      if (away > layer.sizes[candidate] + reach) return;
      if (away < least - 0.01) [rows, least] = [[candidate], away];
      else if (away < least + 0.01) rows.push(candidate);
    });
    const at = turn % rows.length;
    const among = rows.length > 1 ? `: ${at + 1} of ${rows.length} here. Click for the next.` : "";
    if (rows.length) return { layer, row: rows[at], among, x, y };
  }
  return null;
}

function visitNext(direction) {
  const count = topmostFirst.reduce((sum, { cards }) => sum + cards.length, 0);
  if (!count) return;
  let row = (visited = (Math.max(visited, direction < 0 ? 0 : -1) + direction + count) % count);
  let layer;
  for (layer of topmostFirst) {
    if (row < layer.cards.length) break;
    row -= layer.cards.length;
  }
  const shape = layer.shapes[row];
  const x = (shape[0] + shape.at(-2)) / 2, y = (shape[1] + shape.at(-1)) / 2;
  if (!inView(pixelX(x), pixelY(y), -10)) centreOn(x, y);
  showCard({ layer, row, among: "", x: pixelX(x), y: pixelY(y) });
}

function showCard(thing) {
  card.hidden = !thing;
  if (!thing) return;
  const { layer, row, among, x, y } = thing;
  const [title, ...facts] = layer.cards[row] ?? ["No details in this file"];
  const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent, dir: "auto" });
  const list = document.createElement("dl");
  list.append(...facts.map((text, at) => element(at % 2 ? "dd" : "dt", text)));
  card.replaceChildren(element("small", layer.label + among), element("strong", title), list);
  card.style.left = card.style.top = "0";
  const { offsetWidth: width, offsetHeight: height } = card;
  card.style.left = `${Math.max(0, x + 14 + width < view.width ? x + 14 : x - 14 - width)}px`;
  card.style.top = `${Math.max(0, y + 14 + height < view.height ? y + 14 : y - 14 - height)}px`;
}
