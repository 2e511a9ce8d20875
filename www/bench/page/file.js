// Baseline A: download the whole file, parse it and filter it.

import { meets } from "./meets.js";

const all = fetch("all.geojson").then((response) => response.json());
window.answer = async (bbox) => (await all).features.filter(({ geometry }) => meets(geometry, bbox));
