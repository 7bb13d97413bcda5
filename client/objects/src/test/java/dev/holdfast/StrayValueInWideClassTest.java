package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The fields after the 62nd share one trap bit, which does not tell which of them is assigned. */
class StrayValueInWideClassTest {
  @Persistent
  static class Padding {
    int p0;
    int p1;
    int p2;
    int p3;
    int p4;
    int p5;
    int p6;
    int p7;
    int p8;
    int p9;
    int p10;
    int p11;
    int p12;
    int p13;
    int p14;
    int p15;
    int p16;
    int p17;
    int p18;
    int p19;
    int p20;
    int p21;
    int p22;
    int p23;
    int p24;
    int p25;
    int p26;
    int p27;
    int p28;
    int p29;
    int p30;
    int p31;
    int p32;
    int p33;
    int p34;
    int p35;
    int p36;
    int p37;
    int p38;
    int p39;
    int p40;
    int p41;
    int p42;
    int p43;
    int p44;
    int p45;
    int p46;
    int p47;
    int p48;
    int p49;
    int p50;
    int p51;
    int p52;
    int p53;
    int p54;
    int p55;
    int p56;
    int p57;
    int p58;
    int p59;
    int p60;
    int p61;
  }

  @StoredName("WideForm")
  static class TextForm extends Padding {
    String hours = "many";
    String title = "first";
  }

  @StoredName("WideForm")
  static class NumberForm extends Padding {
    int hours;
    String title;
  }

  @RegisterExtension final Office office = new Office();

  @Test
  void onlyAnAssignmentToItsOwnFieldOverwritesIt() {
    office.write(ws -> ws.setRoot("form", new TextForm()));
    office.write(ws -> form(ws).p0 = 1);
    TwoBuilds.assertFails(() -> office.write(ws -> form(ws).title = "second"), "hours", "many");
    assertThat(office.<String>read(ws -> ws.root("form", TextForm.class).hours)).isEqualTo("many");

    office.write(ws -> form(ws).hours = 0);
    assertThat(office.<String>read(ws -> form(ws).title + form(ws).hours)).isEqualTo("first0");
  }

  private static NumberForm form(Workspace ws) {
    return ws.root("form", NumberForm.class);
  }
}
