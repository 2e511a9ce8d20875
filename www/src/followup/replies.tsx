/** The replies to a report. */

import { useEffect, useState } from "preact/hooks";
import type { MapFeature, Reply, Thread } from "../api.ts";
import { formatTime, t } from "../i18n/index.ts";
import { atLeast, info, readOnly } from "../state/map.ts";
import { block, setHidden } from "../state/moderate.ts";
import { attempt, say } from "../state/toast.ts";
import { written } from "../state/written.ts";
import { IconButton } from "../ui/controls.tsx";
import { ReplyForm } from "./reply-form.tsx";

const isOwn = ({ author }: Reply) => author === info.value?.author;

/** Nobody has a name, so a speaker is known by the link and the key that signed. */
export function speakerOf(reply: Reply, feature: MapFeature): string {
  if (isOwn(reply)) return t("reply.you");
  if (reply.role === "owner" || reply.role === "moderator") return t(`reply.${reply.role}`);
  return reply.author === feature.quadring.author
    ? t("reply.author")
    : t("reply.member", { id: reply.author.slice(0, 4) });
}

export function Replies({ feature }: { feature: MapFeature }) {
  const [thread, setThread] = useState<Thread>();
  const { key } = feature.quadring;
  const hidden = atLeast("moderator");
  useEffect(() => window.quadring.watchReplies(key, setThread, { hidden }), [key, hidden]);
  const replies = thread?.replies ?? [];
  if (replies.length === 0 && readOnly.value && thread?.complete !== false) return null;
  return (
    <section class="stack" aria-label={t("reply.title")}>
      {replies.length > 0 && <h3>{t("reply.title")}</h3>}
      <ol class="replies" aria-live="polite">
        {replies.map((reply) => (
          <ReplyRow key={reply.key} reply={reply} feature={feature} />
        ))}
      </ol>
      {thread?.complete === false && <p class="hint">{t("reply.incomplete")}</p>}
      {!readOnly.value && <ReplyForm feature={feature} />}
    </section>
  );
}

function ReplyRow({ reply, feature }: { reply: Reply; feature: MapFeature }) {
  const { key, author, role, hidden, text, time } = reply;
  const moderates = atLeast("moderator");
  async function remove() {
    if (!confirm(t("reply.confirmDelete"))) return;
    await written(window.quadring.removeReply(key));
    say(t("feature.deleted", { count: 1 }));
  }
  return (
    <li class={role === "owner" || role === "moderator" ? "official" : undefined}>
      <div class="reply-head">
        <p class="grow">
          <strong>{speakerOf(reply, feature)}</strong>
          {hidden && <span class="badge">{t("moderation.isHidden")}</span>}
          <small>{formatTime(new Date(time))}</small>
        </p>
        {moderates && (
          <IconButton
            icon="eye"
            label={t(hidden ? "reply.restore" : "reply.hide")}
            onClick={() => attempt(() => setHidden(key, !hidden))}
          />
        )}
        {moderates && role === "contributor" && !isOwn(reply) && (
          <IconButton icon="shield" label={t("reply.block")} onClick={() => attempt(() => block(author))} />
        )}
        {(moderates || (isOwn(reply) && !readOnly.value)) && (
          <IconButton icon="delete" label={t("reply.delete")} onClick={() => attempt(remove)} />
        )}
      </div>
      <p class={hidden ? "prose hint" : "prose"}>{text}</p>
    </li>
  );
}
