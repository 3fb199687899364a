import { sendForms } from "./forms.js";
import { stayCurrent } from "./live.js";
import { showTips } from "./plots.js";
import { listRelated } from "./related.js";
import { growLists } from "./rows.js";
import { sendSessionForms, showAddress } from "./site.js";

growLists();
listRelated();
sendForms();
sendSessionForms();
showAddress();
showTips();
stayCurrent();
