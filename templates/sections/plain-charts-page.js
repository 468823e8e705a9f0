// The script for a page that has no controls. It only draws the charts of the `chart` macro.

import { drawPlainCharts } from "../shared/charts.js";
import { startPage } from "../shared/page.js";

startPage(drawPlainCharts);
