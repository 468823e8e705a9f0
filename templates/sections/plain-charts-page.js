// For a page whose charts need nothing but their specs.

import { drawPlainCharts } from "../shared/charts.js";
import { startPage } from "../shared/page.js";

startPage(drawPlainCharts);
