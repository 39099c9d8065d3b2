"""Runs vehicles of PyPI's vda5050-sdk, which speak version 2.1 and jump from node to node.

The arguments are those of examples/vehicles.js: a broker, and MANUFACTURER/SERIAL@X,Y for each vehicle.
"""

import asyncio
import sys

from vda5050 import Order, VehicleClient, VehicleConfig
from vda5050.client.agv import OrderExecutor


async def run(broker: str, place: str) -> None:
    name, position = place.split("@")
    manufacturer, serial = name.split("/")
    x, y = map(float, position.split(","))
    config = VehicleConfig(
        manufacturer=manufacturer, serial_number=serial, broker_url=broker, validate_messages=True
    )
    async with VehicleClient(config) as client:

        @client.on_order
        async def drive(order: Order) -> None:
            await OrderExecutor(client.publisher, node_delay=0.05, action_delay=0.2).run(order)

        client.update_position(x=x, y=y, theta=0.0, map_id="depot")
        await client.publish_state()
        print(f"{name} is online", flush=True)
        await asyncio.Event().wait()


async def main(broker: str, *places: str) -> None:
    await asyncio.gather(*(run(broker, place) for place in places))


asyncio.run(main(*sys.argv[1:]))
