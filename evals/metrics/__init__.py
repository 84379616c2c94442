"""The paper's metrics, for any system's audio. Each module opens with its definition.

The paper leaves most details open. Ours were fixed before any engine was measured, and a change to
any of them raises `VERSION`.
"""

from .coherence import Coherence, return_similarity, structure_coherence
from .consistency import chord_accuracy, onset_interval_overlap, pitch_class_overlap
from .drift import Drift, drift
from .edit_fidelity import EditFidelity, edit_fidelity
from .faithfulness import Faithfulness, plan_faithfulness
from .frechet import Embedding, frechet_distance, log_mel_statistics
from .prepared_audio import PreparedAudio

VERSION = 2
