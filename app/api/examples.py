"""An example of each body, for the OpenAPI document. They work in this order, with the warehouse id `north`."""

from typing import Any

JSON_BODIES: dict[str, Any] = {
    "Window": {
        "window_id": "wave-1",
        "fleet": {"agvs": 2, "max_volume": 100},
        "orders": [
            {
                "id": "SO-1",
                "lines": [
                    {"sku": "A-17", "quantity": 2, "unit_volume": 6, "location": {"block": 1, "aisle": 3, "slot": 10}}
                ],
            },
            {
                "id": "SO-2",
                "lines": [
                    {"sku": "B-04", "quantity": 1, "unit_volume": 9, "location": {"block": 2, "aisle": 5, "slot": 4}}
                ],
            },
        ],
    },
    "Replan": {
        "at_s": 0,
        "add_orders": [
            {
                "id": "RUSH-1",
                "priority": 5,
                "lines": [{"unit_volume": 2, "location": {"block": 1, "aisle": 8, "slot": 2}}],
            }
        ],
        "stockouts": [{"order_id": "SO-1", "line": 0, "quantity": 1}],
    },
    "Reading": {"lines": {"skip_rows": ["sku:FREIGHT"]}},
    "Warehouse": {
        "layout": {"aisles": 12, "blocks": [30]},
        "fleet": {"agvs": 3, "max_totes": 8},
        "timezone": "Europe/Berlin",
        "bin_pattern": "A-{aisle}-{slot}-{level}",
    },
}
CSV_BODIES = {
    "bins": "bin,block,aisle,side,level,slot\nA-07-21-2,1,7,left,2,21\nRETURNS,1,1,right,1,1\n",
    "points": "bin,x,y\nA-1,0,2\nA-2,0,3\nB-1,3,2\nB-2,3,3\n",
    "items": "sku,unit_volume,unit_weight,bin\nTEA-1,0.4,0.25,A-07-21-2\n",
    "stock": "sku,bin,quantity\nCUP-2,A-07-21-2,40\nCUP-2,A-03-04-1,6\n",
    "lines": "order_id,sku,quantity,bin\nSO-1,TEA-1,2,A-07-21-2\nSO-2,MUG-3,1,A-03-04-1\n",
}
_CART = [{"vehicleTypeId": "cart", "rotationAllowed": False}]
LIF_BODY = {
    "metaInformation": {
        "projectIdentification": "example",
        "creator": "Pickwave",
        "exportTimestamp": "2026-03-24T08:00:00Z",
        "lifVersion": "1.0.0",
    },
    "layouts": [
        {
            "layoutId": "hall",
            "layoutVersion": "1",
            "nodes": [
                {
                    "nodeId": key,
                    "nodePosition": {"x": x, "y": 0},
                    "vehicleTypeNodeProperties": [{"vehicleTypeId": "cart"}],
                }
                for key, x in (("dock", 0), ("n1", 8))
            ],
            "edges": [
                {"edgeId": f"{a}-{b}", "startNodeId": a, "endNodeId": b, "vehicleTypeEdgeProperties": _CART}
                for a, b in (("dock", "n1"), ("n1", "dock"))
            ],
            "stations": [{"stationId": "A-01", "interactionNodeIds": ["n1"]}],
        }
    ],
}
