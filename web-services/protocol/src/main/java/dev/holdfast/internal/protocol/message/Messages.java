package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.protocol.wire.Codec;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Changes;
import dev.holdfast.internal.store.CollectionReport;
import dev.holdfast.internal.store.CollectorStatus;
import dev.holdfast.internal.store.CommitResult;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.Receipt;
import dev.holdfast.internal.store.Report;
import dev.holdfast.internal.store.Salvaged;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.Transaction;
import dev.holdfast.internal.store.Verification;
import java.util.Map;

/** The codec of every message, for use with an {@link Encoding}. */
public final class Messages {
  public static final Codec<ServiceSettings> SERVICE_SETTINGS = Codec.of(ServiceSettings.class);
  public static final Codec<ServiceDescription> SERVICE = Codec.of(ServiceDescription.class);
  public static final Codec<ServiceList> SERVICE_LIST = Codec.of(ServiceList.class);
  public static final Codec<NoOptions> NO_OPTIONS = Codec.of(NoOptions.class);
  public static final Codec<Health> HEALTH = Codec.of(Health.class);

  public static final Codec<Terms> TERMS =
      Codec.of(TermList.class).map(TermList::toTerms, TermList::of);
  public static final Codec<Roots> ROOTS = Codec.of(Roots.class);
  public static final Codec<FetchRequest> FETCH_REQUEST = new FetchRequestCodec();
  public static final Codec<Graph> GRAPH = new GraphCodec();

  public static final Codec<ChangeSet> CHANGE_SET = new ChangeSetCodec();
  public static final Codec<CommitResult> COMMIT_RESULT = new CommitResultCodec();
  public static final Codec<TransactionRequest> TRANSACTION_REQUEST =
      Codec.of(TransactionRequest.class);
  public static final Codec<Transaction> TRANSACTION = Codec.of(Transaction.class);

  /** The ids that a stage gave, by label without {@code new:}. */
  public static final Codec<Map<String, Long>> STAGE_ANSWER =
      Codec.of(CommitResultCodec::readStageAnswer, CommitResultCodec::writeStageAnswer);

  public static final Codec<TransactionList> TRANSACTION_LIST = Codec.of(TransactionList.class);

  public static final Codec<ReplicaRequest> REPLICA_REQUEST = Codec.of(ReplicaRequest.class);
  public static final Codec<NewReplica> NEW_REPLICA = Codec.of(NewReplica.class);
  public static final Codec<ReplicaList> REPLICA_LIST = Codec.of(ReplicaList.class);
  public static final Codec<Report> REPORT =
      Codec.of(ReplicaCodecs::readReport, ReplicaCodecs::writeReport);
  public static final Codec<Receipt> RECEIPT =
      Codec.of(ReplicaCodecs::readReceipt, ReplicaCodecs::writeReceipt);
  public static final Codec<Changes> CHANGES =
      Codec.of(ReplicaCodecs::readChanges, ReplicaCodecs::writeChanges);

  public static final Codec<GcRequest> GC_REQUEST = Codec.of(GcRequest.class);
  public static final Codec<GcSettings> GC_SETTINGS = Codec.of(GcSettings.class);
  public static final Codec<CollectionReport> COLLECTION_REPORT =
      Codec.of(GcReport.class).map(GcReport::toReport, GcReport::of);
  public static final Codec<CollectorStatus> COLLECTOR_STATUS =
      Codec.of(GcStatus.class).map(GcStatus::toStatus, GcStatus::of);
  public static final Codec<RetainerChain> RETAINERS = Codec.of(RetainerChain.class);
  public static final Codec<Endpoint> ENDPOINT = Codec.of(Endpoint.class);
  public static final Codec<PeerList> PEER_LIST = Codec.of(PeerList.class);
  public static final Codec<CycleRequest> CYCLE_REQUEST = Codec.of(CycleRequest.class);
  public static final Codec<CycleReport> CYCLE_REPORT = Codec.of(CycleReport.class);
  public static final Codec<CycleReport.History> CYCLE_HISTORY =
      Codec.of(CycleReport.History.class);
  public static final Codec<Ticket.Request> TICKET_REQUEST = Codec.of(Ticket.Request.class);
  public static final Codec<Ticket> TICKET = Codec.of(Ticket.class);
  public static final Codec<Verification> VERIFICATION =
      Codec.of(VerificationAnswer.class)
          .map(VerificationAnswer::toVerification, VerificationAnswer::of);

  public static final Codec<ImportResult> IMPORT_RESULT = Codec.of(ImportResult.class);
  public static final Codec<NewBlob> NEW_BLOB = Codec.of(NewBlob.class);

  public static final Codec<MigrationRequest> MIGRATION_REQUEST = Codec.of(MigrationRequest.class);

  public static final Codec<SalvageRequest> SALVAGE_REQUEST = Codec.of(SalvageRequest.class);
  public static final Codec<Salvaged> SALVAGED = Codec.of(Salvaged.class);

  public static final Codec<TypeList> TYPE_LIST = Codec.of(TypeList.class);
  public static final Codec<ServiceHistory> HISTORY = Codec.of(ServiceHistory.class);
  public static final Codec<TokenRequest> TOKEN_REQUEST = Codec.of(TokenRequest.class);
  public static final Codec<TokenDescription> TOKEN = Codec.of(TokenDescription.class);
  public static final Codec<TokenList> TOKEN_LIST = Codec.of(TokenList.class);
  public static final Codec<Identity> IDENTITY = Codec.of(Identity.class);
  public static final Codec<SignInCode> SIGN_IN_CODE = Codec.of(SignInCode.class);
  public static final Codec<AuditPage> AUDIT_PAGE = Codec.of(AuditPage.class);

  public static final Codec<NodeList> NODE_LIST = Codec.of(NodeList.class);
  public static final Codec<MoveRequest> MOVE_REQUEST = Codec.of(MoveRequest.class);

  /** Always sent in JSON, as {@link Problem#MEDIA_TYPE}. */
  public static final Codec<Problem> PROBLEM = Codec.of(Problem.class);

  private Messages() {}
}
