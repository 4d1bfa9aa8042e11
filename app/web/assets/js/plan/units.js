// How a mission's lengths and times are written: a cost matrix has units of its own.

import { cost, distance, duration } from "../format.js";
import { kindOf } from "../mission.js";

export const unitsOf = (mission) =>
  kindOf(mission) === "matrix"
    ? { length: cost, time: cost, total: "Total cost" }
    : {
        length: distance,
        time: duration,
        total: mission.wind?.speed_mps ? "Air distance" : "Total distance",
      };
