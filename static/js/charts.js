// Draws each chart from the JSON that the server put beside it.

const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage"]],
  toImageButtonOptions: { filename: "parking-chart", scale: 2 },
};

for (const figure of document.querySelectorAll(".chart")) {
  const { data, layout } = JSON.parse(figure.querySelector("script").textContent);
  Plotly.newPlot(figure.querySelector("div"), data, layout, config);
}
