import { sendForms } from "./forms.js";
import { stayCurrent } from "./live.js";
import { showTips } from "./plots.js";
import { growLists } from "./rows.js";

growLists();
sendForms();
showTips();
stayCurrent();
