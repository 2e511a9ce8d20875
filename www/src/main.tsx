/** Starts the peer and the page's parts. Each reads `window.quadring`, and they meet only in the signals of state/. */

import "./styles/index.css";
import { render } from "preact";
import { followDeletions } from "./contribute/deleted.ts";
import { keepDrafts } from "./contribute/draft-store.ts";
import { followLanguage } from "./i18n/index.ts";
import { offerInstalling } from "./offline/install.ts";
import { keepForOffline } from "./offline/register.ts";
import { guardUnsavedWork } from "./offline/unsaved.ts";
import { startPagePeer } from "./peer/page.ts";
import { App } from "./shell/app.tsx";
import { followAddress } from "./state/address.ts";
import { followBack } from "./state/back.ts";
import { loadConfig } from "./state/config.ts";
import { watchView } from "./state/features.ts";
import { followHome } from "./state/home.ts";
import { rememberSettings } from "./state/last-settings.ts";
import { followMap } from "./state/map.ts";
import { rememberMaps, resumeLastMap } from "./state/my-maps.ts";
import { followReportLink } from "./state/report-link.ts";
import { followStatus } from "./state/status.ts";
import { followTheme } from "./state/theme.ts";

resumeLastMap();
window.quadring = startPagePeer();

followTheme();
followLanguage();
loadConfig();
followMap();
rememberSettings();
followStatus();
followBack();
followAddress();
followReportLink();
followHome();
watchView();
rememberMaps();
keepDrafts();
followDeletions();
guardUnsavedWork();
keepForOffline();
offerInstalling();
render(<App />, document.body.appendChild(document.createElement("div")));
