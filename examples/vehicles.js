// Virtual VDA 5050 vehicles to try `mapf fleet --mqtt` with. They are those of npm's vda-5050-lib:
//
//     npm install --no-save vda-5050-lib@1.4.0
//     node examples/vehicles.js mqtt://127.0.0.1:1883 virtual/cart1@0,-3 virtual/cart2@4,-3
//
// Each argument after the broker is a vehicle's name and its position. They drive at 1.5 m/s, and with SPEEDUP=10 in the
// environment they drive and act ten times as fast.
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const [brokerUrl, ...places] = process.argv.slice(2);
const fleet = places.map((place) => /^([^/]+)\/(.+)@(-?[\d.]+),(-?[\d.]+)$/.exec(place));
if (fleet.length === 0 || fleet.includes(null)) {
  console.error("usage: node vehicles.js mqtt://HOST:PORT MANUFACTURER/SERIAL@X,Y ...");
  process.exit(2);
}

async function start([, manufacturer, serialNumber, x, y]) {
  const client = { interfaceName: "uagv", vdaVersion: "2.0.0", transport: { brokerUrl } };
  const controller = { agvAdapterType: VirtualAgvAdapter, publishVisualizationInterval: 0 };
  const body = {
    initialPosition: { mapId: "depot", x: Number(x), y: Number(y), theta: 0, lastNodeId: "" },
    vehicleSpeed: 1.5,
    tickRate: 50,
    timeLapse: Number(process.env.SPEEDUP ?? 1),
  };
  await new AgvController({ manufacturer, serialNumber }, client, controller, body).start();
  console.log(`${manufacturer}/${serialNumber} is online`);
}

Promise.all(fleet.map(start)).catch((error) => {
  console.error(`cannot start the vehicles: ${error?.message ?? "no broker answers"}`);
  process.exit(1);
});
