package dev.holdfast.internal.sample.platform;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.util.UUID;

@Entity
public class JournalEntry {
  @Id String id = UUID.randomUUID().toString();

  @Column(unique = true)
  String text = "";
}
