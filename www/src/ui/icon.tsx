/** The page's line icons, on a 24 px grid. */

const paths = {
  menu: "M4 7h16M4 12h16M4 17h16",
  close: "M6 6l12 12M18 6L6 18",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  check: "M5 13l4 4L19 7",
  home: "M4 11l8-7 8 7M6 10v10h12V10",
  locate: "M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12zM12 3v3M12 18v3M3 12h3M18 12h3M12 11.9v.2",
  share: "M12 15V4M8 8l4-4 4 4M5 13v7h14v-7",
  layers: "M12 4l9 5-9 5-9-5zM3 14l9 5 9-5",
  table: "M4 5h16v14H4zM4 10h16M4 14.5h16M10 5v14",
  line: "M4 18l5-10 6 7 5-10",
  area: "M5 8l9-4 6 8-4 8-11-3z",
  rectangle: "M4 8V5h4M16 5h4v3M20 16v3h-4M8 19H4v-3M11 5h2M11 19h2M4 11v2M20 11v2",
  file: "M6 3h8l4 4v14H6zM12 17v-6M9.5 13.5L12 11l2.5 2.5",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5L20 20",
  download: "M12 4v11M8 11l4 4 4-4M5 19h14",
  network: "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16zM12 4l7 12H5z",
  projector: "M3 5h18v11H3zM12 16v4M8 20h8",
  pin: "M12 21c-4-4.5-6-7.5-6-11a6 6 0 0 1 12 0c0 3.5-2 6.5-6 11zM12 9v2",
  camera: "M3 8h4l2-3h6l2 3h4v11H3zM12 10a3 3 0 1 0 0 6 3 3 0 0 0 0-6z",
  picture: "M4 5h16v14H4zM4 16l5-5 4 4 2-2 5 5M15.5 9v.1",
  reports: "M6 3h12v18H6zM9 8h6M9 12h6M9 16h3",
  offline: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 8v8M8.5 12.5L12 16l3.5-3.5",
  reply: "M4 5h16v11H10l-4 4v-4H4z",
  edit: "M4 20l1-5L16 4l4 4L9 19zM14 6l4 4",
  delete: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  eye: "M2 12c5-9 15-9 20 0-5 9-15 9-20 0zM12 10a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  shield: "M12 3l8 3c0 8-2 12-8 15-6-3-8-7-8-15z",
  settings: "M4 7h8M16 7h4M4 17h4M12 17h8M14 4v6M10 14v6",
  maps: "M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14",
  device: "M7 3h10v18H7zM11 18h2",
  people: "M9 5a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM3 20a6 6 0 0 1 12 0M16 5a3 3 0 0 1 0 6M17 14.5a6 6 0 0 1 4 5.5",
  key: "M8 11a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM11 12l9-8M16 8l3 3",
  warning: "M12 4l9 16H3zM12 10v4M12 17v.1",
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
