"""Prints, as JSON, what other people's libraries find in the files of one run."""
import json
import xml.etree.ElementTree as xml

import h5py
import meshio
import pandas
import pyarrow.dataset
import pyarrow.feather


def text(dataset):
    return dataset[()].decode()


def arrow():
    for name in ["mesh", "checkpoints/000002", "nodes/000002"]:
        pyarrow.feather.read_table(f"run/{name}.arrow").validate(full=True)
    elements = pyarrow.dataset.dataset("run/elements", format="arrow").to_table()
    last = elements.to_pandas().query("step == 2")
    return {
        "stress23": last.stress_23.tolist(),
        "unit": elements.schema.field("stress_23").metadata[b"unit"].decode(),
        "conventions": elements.schema.metadata[b"conventions"].decode(),
        "meanStress33": pandas.read_feather("run/averages.arrow").stress_33.tolist(),
        "grainVolumes": pandas.read_feather("run/grains/000002.arrow").volume.tolist(),
        "csv": pandas.read_csv("elements.csv", float_precision="round_trip").stress_23.tolist(),
    }


def paraview():
    last = xml.parse("run.pvd").findall(".//DataSet")[-1]
    grid = meshio.read(last.get("file"))
    return {
        "time": float(last.get("timestep")),
        "nodesPerCell": grid.cells[0].data.shape[1],
        "z": grid.points[:, 2].tolist(),
        "displacementZ": grid.point_data["displacement"][:, 2].tolist(),
        "stress23": grid.cell_data["stress"][0][:, 4].tolist(),
        "deckStress23": meshio.read("deck/deck_000002.vtu").cell_data["Stress"][0][:, 3].tolist(),
    }


def conduit():
    root = h5py.File("conduit_000002.root")
    domain = h5py.File(text(root["file_pattern"]) % 0)
    field = domain[text(root["blueprint_index/mesh/fields/stress/path"])]
    return {
        "cycleType": str(domain["state/cycle"].dtype),
        "basis": text(domain["fields/displacement/basis"]),
        "stress23": field["values/v3"][()].tolist(),
        "json": json.load(open("run.json"))["fields"]["stress"]["values"]["v3"],
    }


def sidre():
    root = h5py.File("sidre_000002.root")
    store = h5py.File(text(root["file_pattern"]) % 0)[text(root["tree_pattern"])]["sidre"]
    path = text(root["blueprint_index/sidre/fields/stress/path"]).split("/") + ["values"]
    view = store["/".join(f"groups/{name}" for name in path)]["views/x3"]
    schema = json.loads(text(view["schema"]))
    data = store[f"buffers/buffer_id_{view['buffer_id'][0]}/data"]
    return {
        "protocol": text(root["protocol/name"]),
        "stress23": data[schema["offset"] // 8 :: schema["stride"] // 8].tolist(),
    }


print(json.dumps({read.__name__: read() for read in [arrow, paraview, conduit, sidre]}))
