/** Starts the peer and the page's parts. Each reads `window.quadring`, and they meet only in the signals of state/. */

import "./styles/index.css";
import { render } from "preact";
import { followLanguage } from "./i18n/index.ts";
import { keepForOffline } from "./offline/register.ts";
import { guardUnsavedWork } from "./offline/unsaved.ts";
import { startPagePeer } from "./peer/page.ts";
import { App } from "./shell/app.tsx";
import { followAddress } from "./state/address.ts";
import { loadConfig } from "./state/config.ts";
import { watchView } from "./state/features.ts";
import { followHome } from "./state/home.ts";
import { followMap } from "./state/map.ts";
import { rememberMaps, resumeLastMap } from "./state/my-maps.ts";
import { followStatus } from "./state/status.ts";
import { followTheme } from "./state/theme.ts";

resumeLastMap();
window.quadring = startPagePeer();

followTheme();
followLanguage();
loadConfig();
followMap();
followStatus();
followAddress();
followHome();
watchView();
rememberMaps();
guardUnsavedWork();
keepForOffline();
render(<App />, document.body.appendChild(document.createElement("div")));
