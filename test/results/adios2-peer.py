"""Reads ours.bp with Python's adios2, and writes synthetic files as MFEM does on two ranks."""
import json

import adios2
import numpy as np

with adios2.FileReader("ours.bp") as file:
    cells = file.read("connectivity", block_id=0)
    corners = file.read("vertices", block_id=0)[cells[:, 1:]]
    edges = corners[:, [1, 3, 4]] - corners[:, :1]
    last = lambda name: file.read(
        name, block_id=0, step_selection=[int(file.available_variables()[name]["AvailableStepsCount"]) - 1, 1]
    )
    found = {
        "format": file.read_attribute_string("format"),
        "types": int(file.read("types")),
        "elements": file.read("NumOfElements").tolist(),
        "cycles": file.read("CYCLE", step_selection=[0, file.num_steps()]).tolist(),
        "volumes": np.linalg.det(edges).tolist(),
        "grains": file.read("ElementAttribute", block_id=0)[cells[:, 1]].tolist(),
        "stress23": last("Stress")[cells[:, 1], 3].tolist(),
        "stretch": float(np.abs(last("Displacement")[cells[:, 1:], 2] - 2e-3 * corners[..., 2]).max()),
        "steps": {name: int(v["AvailableStepsCount"]) for name, v in file.available_variables().items()},
    }
print(json.dumps(found))

# MFEM lists the corners of a hexahedron with x running fastest.
CORNERS = np.array([[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)], float)
CELL = np.array([8, 0, 1, 3, 2, 4, 5, 7, 6], np.uint64)
RANKS = [[0], [1, 2]]

for engine in ["BP3", "BP4", "BP5"]:
    adios = adios2.Adios()
    io = adios.declare_io(engine)
    io.set_engine(engine)
    writer = io.open(engine + ".bp", adios2.Mode.Write)

    def put(name, values):
        values = np.ascontiguousarray(values)
        variable = io.inquire_variable(name) or io.define_variable(name, values, [], [], list(values.shape))
        variable.set_selection([[], list(values.shape)])
        writer.put(variable, values, adios2.Mode.Sync)

    def put_value(name, value):
        writer.put(io.inquire_variable(name) or io.define_variable(name, value), value, adios2.Mode.Sync)

    for cycle in [0, 5, 10]:
        writer.begin_step()
        put_value("TIME", np.array(cycle / 10))
        put_value("CYCLE", np.array(cycle, np.int32))
        if cycle == 0:
            put_value("types", np.array(12, np.uint32))
        for elements in RANKS:
            x = np.vstack([CORNERS + [element, 0, 0] for element in elements])
            each = lambda of: np.repeat(np.array([of(element) for element in elements], float), 8, axis=0)
            put("ElementVolume", each(lambda element: 1 + 1e-3 * cycle))
            put("LatticeOrientation", each(lambda element: [1, 0, 0, 0]))
            # ExaConstit's strain: a deviator, plus ln V on each normal component.
            put("XtalElasticStrain", each(lambda element: 1e-4 * cycle * np.array([2, 2, 5, 0, 0, 1])))
            if cycle == 0:
                put("vertices", x)
                put("connectivity", [CELL + np.array([0] + [8 * k] * 8, np.uint64) for k in range(len(elements))])
                put("attribute", np.array(elements, np.int32) + 1)
                put("ElementAttribute", each(lambda element: element + 1))
            else:
                put("Displacement", x * [0, 0, 1e-3 * cycle])
                put("Stress", each(lambda element: [0, 0, cycle * (element + 1), 0, 0, 0]))
                put("Displacement/full", x[:3])
        writer.end_step()
    writer.close()

with adios2.Stream("other.bp", "w") as file:
    file.write("temperature", np.arange(4.0), [4], [0], [4])
