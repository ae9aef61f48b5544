// A test knows nothing of charts. Here it is given the picture that it shows under its table.
import { Chart } from '../display/chart/chart.ts';
import { tensileTestLayout } from '../display/chart/tensile-test.ts';
import { notebookPng } from '../display/picture/png.ts';
import { TensileTest } from '../post/tensile-test.ts';

TensileTest.drawPng = (test) => {
  const chart = new Chart(tensileTestLayout(test));
  try {
    return notebookPng((ratio) => chart.page({}, ratio).svg());
  } finally {
    chart.close();
  }
};
