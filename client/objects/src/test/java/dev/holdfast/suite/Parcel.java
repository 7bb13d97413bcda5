package dev.holdfast.suite;

import dev.holdfast.Persistent;

/** For other modules' tests that store a class where any object may stand: its name is unique. */
@Persistent
public class Parcel {
  String text;
  Parcel content;

  public Parcel(String text, Parcel content) {
    this.text = text;
    this.content = content;
  }
}
