// The search box, which finds an agent or a place and brings it into view.

/** No more matches than this are offered. */
const MOST_MATCHES = 8;

function showAgentFound(k) {
  pick(k);
  const { x, y } = shownPlans()[0].motions[k].at(state.time);
  camera.approach([x, y], agents[k].radius);
}

/** One place is brought near. Several are shown on the whole map. */
function showPlacesFound(name, points) {
  pick(null);
  state.found = points.map((at) => ({ name, at }));
  steer(() => (points.length === 1 ? camera.approach(points[0], data.radius) : camera.fit()));
}

/** Goes to the time at which the last robot that has an order gets it. One that no robot gets shows its stops. */
function showOrderFound(index) {
  const times = shift.assignments.map((changes) => changes.findLast(([, order]) => order === index)?.[0] ?? -1);
  const k = times.reduce((best, time, other) => (time > times[best] ? other : best), 0);
  const { id, time, stops } = orders[index];
  seek(Math.max(times[k], time));
  if (times[k] >= 0) showAgentFound(k);
  else showPlacesFound(`order ${id}`, stops.map(({ at }) => at));
}

/** All that can be found, each with the `keys` that name it exactly and the action that shows it. */
function* findables() {
  for (const k of agents.keys())
    yield { label: nameOf(k), keys: [nameOf(k), String(k)], show: () => showAgentFound(k) };
  for (const [vertex, name] of data.roadmap?.names ?? []) {
    const show = () => showPlacesFound(name, [data.roadmap.vertices[vertex]]);
    yield { label: `place ${name}`, keys: name.split(" / "), show };
  }
  for (const [name, points] of [...data.groups, ...(uses.parking ? [["parking", data.parking]] : [])])
    yield { label: `group ${name}`, keys: [name], show: () => showPlacesFound(name, points) };
  for (const [index, { id }] of orders.entries())
    yield { label: `order ${id}`, keys: [id, `order ${id}`], show: () => showOrderFound(index) };
}

/** Shows the best match, and offers the others. An exact match goes before one that only holds the text. */
function find(text) {
  const wanted = text.trim().toLowerCase();
  const [exact, partial] = [[], []];
  for (const item of wanted === "" ? [] : findables()) {
    if (item.keys.some((key) => key.toLowerCase() === wanted)) exact.push(item);
    else if (item.label.toLowerCase().includes(wanted)) partial.push(item);
  }
  const matches = [...exact, ...partial];
  const offer = ({ label, show }) => element("button", { onclick: show, title: label }, label);
  const offers = matches.length > 1 ? matches.slice(0, MOST_MATCHES).map(offer) : [];
  const isMissing = wanted !== "" && matches.length === 0;
  $("matches").replaceChildren(...(isMissing ? [`Nothing here is called “${text.trim()}”.`] : offers));
  if (matches.length > 0) matches[0].show();
  else pick(null);
}
